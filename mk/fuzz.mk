# SPDX-License-Identifier: GPL-2.0-only
# "make fuzz" is a short seeded run of libFuzzer; FUZZ_SECONDS=600 makes it a long one.

FUZZ_CFLAGS := -O1 -g1 -w -fsanitize=fuzzer-no-link,float-cast-overflow
FUZZ_SOURCES := selftests/unit/parsers.c lib/radio/command.c lib/radio/keeper.c $(ENGINE_SOURCES) \
	lib/learn/emission_mask.c $(filter $(addprefix lib/,core/% dsp/% io/% sim/%),$(LIB_SOURCES))

.PHONY: fuzz
fuzz: need-build+libraries+fuzz
	@$(MAKE) -s $(PARALLEL) O=$(O)/fuzz CC=clang SANITIZE=1 CFLAGS='$(FUZZ_CFLAGS)' \
		$(O)/fuzz/fuzzer
	@selftests/fuzz/run $(O)/fuzz/fuzzer

$(O)/parsers.a: $(call objects,$(FUZZ_SOURCES))
	rm -f $@
	$(AR) rcs $@ $^

# Clang 14 lacks this flag.
$(O)/fuzzer: ALL_CFLAGS := $(filter-out -fcx-limited-range,$(ALL_CFLAGS))
$(O)/fuzzer: $(call objects,selftests/fuzz/fuzzer.c) $(O)/parsers.a
	$(LINK) -fsanitize=fuzzer
