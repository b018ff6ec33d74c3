# SPDX-License-Identifier: GPL-2.0-only
# Tests and the demonstration. Each target installs what it needs.

export SBDPD_BUILD := $(O)

DEBIAN_12 := $(shell grep -s '^VERSION_CODENAME=bookworm' /etc/os-release)
NATIVE := $(subst aarch64,arm64,$(subst armv7l,armhf,$(shell uname -m)))
QUICK_SUITES := $(addprefix $(NATIVE):,$(if $(DEBIAN_12),6.1 6.12,host)) unit
MATRIX := $(addprefix x86_64:,6.1 6.12 6.12-rt latest) $(addprefix arm64:,6.1 6.12 latest) \
	$(addprefix armhf:,6.1 6.12)
SYSTEM_SUITES := $(patsubst selftests/system/test_%.sh,%,$(wildcard selftests/system/test_*.sh))

.PHONY: check check-all check-debug rig demo
check: need-build+libraries+unit+guest+kselftest+$(NATIVE)
	@selftests/check $(or $(SUITES),$(QUICK_SUITES)) $(ALSO)

# Suites run side by side, so the longest go first.
check-all: need-build+libraries+unit+guest+kselftest+x86_64+arm64+armhf+dts+ynl+rig+deb+installed+released+gnuradio+buildroot
	@selftests/check $(MATRIX) unit $(SYSTEM_SUITES)

check-debug:
	@selftests/check debug

rig:
	@selftests/check rig

# Through the environment, a path can hold any character but make's own "$".
export CC1 CC2 COMPOSITE
demo: need-build+libraries+guest+$(NATIVE)
	@$(MAKE) -s $(PARALLEL) command
	@PATH="$(abspath $(O)):$$PATH" tools/demo/host.sh $(O)/demo
