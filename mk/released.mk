# SPDX-License-Identifier: GPL-2.0-only
# Records this version's interfaces, which every later one must keep. See docs/compatibility.md.

RELEASED := selftests/released/$(VERSION)

.PHONY: record-release
record-release: need-build+libraries+released
	@$(MAKE) -s $(PARALLEL) all
	selftests/released/record $(RELEASED) . $(O)
	selftests/vm/run --kselftest --share $(RELEASED) -- 'SBDPD_RECORD=/share test_released.sh'
