# SPDX-License-Identifier: GPL-2.0-only
# The test programs, on the kernel's kselftest framework.

# Only a recipe that needs the kernel's source asks for it, and only the first.
linux_source = $(or $(shell LINUX_SOURCE='$(LINUX_SOURCE)' selftests/vm/fetch source),$\
	$(error The tests need the source of Linux))
KSELFTEST = $(eval KSELFTEST := $$(linux_source)/tools/testing/selftests)$(KSELFTEST)

# Each test_*.c is a program. The other sources in its folder are helpers that it may use.
helpers = $(call objects,selftests/harness.c \
	$(filter-out selftests/$(1)/test_%,$(wildcard selftests/$(1)/*.c)))
UNIT_PROGRAMS := $(patsubst %.c,$(O)/%,$(wildcard selftests/unit/test_*.c))

# The fuzzers share parsers.c, which asserts nothing.
$(call objects,selftests/harness.c $(filter-out %/parsers.c,$(wildcard selftests/unit/*.c \
	selftests/kernel/*.c))): ALL_CPPFLAGS += -isystem $(KSELFTEST)
$(O)/obj/selftests/kernel/%.o kselftest kselftest-install: private PACKAGES += libnl-genl-3.0

$(O)/selftests/unit/helpers.a: $(call helpers,unit)
$(O)/selftests/kernel/helpers.a: $(call helpers,kernel)
$(O)/selftests/%/helpers.a:
	@mkdir -p $(@D)
	rm -f $@
	$(AR) rcs $@ $^

$(UNIT_PROGRAMS): $(O)/%: $(O)/obj/%.o $(O)/selftests/unit/helpers.a $(O)/libsbdpd.a
	$(LINK)

KSELFTEST_ARCHIVES := $(O)/selftests/kernel/helpers.a $(O)/libsbdpd.a
KSELFTEST_INSTALL_PATH ?= $(O)/kselftest_install
# lib.mk runs in the tests' folder.
KSELFTEST_CFLAGS = $(foreach flag,$(ALL_CPPFLAGS) -Iselftests,$\
	$(if $(filter -I%,$(flag)),-I$(abspath $(flag:-I%=%)),$(filter-out -DSBDPD_%,$(flag)))) \
	-isystem $(KSELFTEST) $(ALL_CFLAGS)
LIB_MK = $(MAKE) --no-print-directory -C selftests/kernel KSELFTEST=$(KSELFTEST) CC='$(CC)' \
	OUTPUT=$(abspath $(O)/selftests/kernel) ARCHIVES='$(abspath $(KSELFTEST_ARCHIVES))' \
	CFLAGS='$(KSELFTEST_CFLAGS)' LDLIBS='$(ALL_LDLIBS)'

.PHONY: unit-programs kselftest kselftest-install
unit-programs: $(UNIT_PROGRAMS)

kselftest: $(KSELFTEST_ARCHIVES)
	+$(LIB_MK) all

# The layout of the kernel's own "make kselftest-install", with the one collection "sbdpd".
kselftest-install: kselftest need-kselftest
	+$(LIB_MK) install INSTALL_PATH=$(abspath $(KSELFTEST_INSTALL_PATH))/sbdpd
	install -D -t $(KSELFTEST_INSTALL_PATH) $(KSELFTEST)/run_kselftest.sh
	install -D -t $(KSELFTEST_INSTALL_PATH)/kselftest \
		$(addprefix $(KSELFTEST)/kselftest/,runner.sh prefix.pl ktap_helpers.sh)
	+$(LIB_MK) -s emit_tests COLLECTION=sbdpd >$(KSELFTEST_INSTALL_PATH)/kselftest-list.txt
