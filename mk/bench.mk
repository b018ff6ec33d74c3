# SPDX-License-Identifier: GPL-2.0-only
# "make bench" measures this machine. "make bench-arm" estimates the cost on ARM cores.
# With BEFORE=PATH/libsbdpd.so, the first also races that build of the library.

BENCH := $(O)/selftests/bench
bench_objects = $(call objects,$(1:%=selftests/bench/%.c))

# Further benchmarks add their own targets to this.
BENCHMARKS += bench-engine

.PHONY: bench bench-engine bench-arm
bench: need-build+libraries+bench
	@$(MAKE) -s $(PARALLEL) all $(BENCH)/speed
	@$(MAKE) -s -j1 $(BENCHMARKS)

bench-engine: $(BENCH)/speed $(O)/sbdpd
	@scratch=$$(mktemp -d) && trap 'rm -rf "$$scratch"' EXIT && cd "$$scratch" && \
		"$(abspath $(BENCH)/speed)" "$(abspath $(O)/sbdpd)" $(abspath $(BEFORE))

# The baselines get every advantage that this machine offers.
$(call bench_objects,peer direct wide): ALL_CFLAGS += -O3 -march=native
$(BENCH)/speed: private LDLIBS += -lvolk -lliquid -ldl
$(BENCH)/speed: $(call bench_objects,speed race workload command peer direct wide before) \
		$(O)/libsbdpd.a
	@mkdir -p $(@D)
	$(LINK)

# The probe holds the engine alone, so it needs none of the foreign libraries.
$(BENCH)/probe: $(call bench_objects,probe workload) \
		$(call objects,$(ENGINE_SOURCES) $(wildcard lib/core/*.c))
	@mkdir -p $(@D)
	$(CC) -static -o $@ $^ -lm

define estimate
	@$(MAKE) -s $(PARALLEL) O=$(O)/estimate-$(1) CROSS_COMPILE=$(2) CFLAGS='-O2 $(3)' \
		PKG_CONFIG=true $(O)/estimate-$(1)/selftests/bench/probe
	@for isa in neon scalar; do selftests/bench/arm_estimate.py $(1) \
		$(O)/estimate-$(1)/selftests/bench/probe $$isa || exit; done
endef

# The kernel is built in the ARM instruction set, not in Thumb.
bench-arm: need-build+estimate+arm64+armhf
	$(call estimate,arm64,aarch64-linux-gnu-)
	$(call estimate,armhf,arm-linux-gnueabihf-,-marm)
