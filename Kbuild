# SPDX-License-Identifier: GPL-2.0-only
# The generated netlink code asks for <uapi/linux/sbdpd.h>.
subdir-ccflags-y := -I$(src)/uapi -I$(src)
obj-m := kernel/
