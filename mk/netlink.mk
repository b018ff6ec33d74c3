# SPDX-License-Identifier: GPL-2.0-only
# "make netlink" follows a change to uapi/sbdpd.yaml. Its output is committed, so no build needs it.

.PHONY: netlink
netlink: need-ynl
	linux=$$($(FETCH) source) && /usr/bin/python3 mk/netlink.py "$$linux"

# The generator does not wrap its lines.
$(O)/kernel/netlink_gen.c.checkpatch: CHECKPATCH += --ignore LONG_LINE
