#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# The external tree for Buildroot. Debian has no Buildroot, so $SBDPD_BUILDROOT must name a tree of
# its source for all but the init scripts. Nothing is downloaded, and no package is built.
# shellcheck source=selftests/system/common.sh
. "$(dirname "$0")/common.sh"

external=$top/buildroot
source=${SBDPD_BUILDROOT:+$(realpath -m "$SBDPD_BUILDROOT")}

need_buildroot() {
	[[ $source ]] || skip "SBDPD_BUILDROOT names no tree of Buildroot's source"
	[[ -x $source/utils/check-package ]] || fail "$source is not Buildroot's source"
	need buildroot
}

buildroot() {
	env -u MAKEFLAGS make -s -C "$source" O="$PWD/output" BR2_EXTERNAL="$external" "$@"
}

# configure OPTION...: for a Cortex-A9 with glibc. Kconfig must keep each option.
configure() {
	local option

	printf '%s\n' BR2_{arm,cortex_a9,ARM_ENABLE_VFP,TOOLCHAIN_BUILDROOT_GLIBC}=y "$@" >wanted
	buildroot defconfig BR2_DEFCONFIG="$PWD/wanted" >/dev/null
	for option; do
		grep -qxF "$option" output/.config || fail "Kconfig dropped $option"
	done
}

# expect_needs PACKAGE DEPENDENCY...
expect_needs() {
	buildroot show-info >info.json
	/usr/bin/python3 - "$@" <<-'EOF'
		import json, sys
		packages = json.load(open("info.json"))
		missing = set(sys.argv[2:]) - set(packages[sys.argv[1]]["dependencies"])
		sys.exit(f"{sys.argv[1]} lacks {missing}" if missing else 0)
	EOF
}

check_package_finds_nothing() {
	need_buildroot
	find "$external" -type f -exec /usr/bin/python3 -B "$source/utils/check-package" -b {} + 2>&1 |
		tee report
	grep -qx '0 warnings generated' report
}

the_command_brings_its_libraries() {
	local name

	need_buildroot
	configure BR2_PACKAGE_SBDPD=y
	expect_needs sbdpd jansson kissfft libiio libmnl
	for name in JANSSON KISSFFT LIBIIO LIBMNL; do
		expect_text output/.config "BR2_PACKAGE_$name=y"
	done
}

the_tracker_starts_only_when_asked() {
	need_buildroot
	configure BR2_PACKAGE_SBDPD=y
	buildroot printvars VARS='SBDPD_INSTALL_%' >plain
	expect_text plain /usr/bin/sbdpd
	expect_status 1 grep sbdpd-track plain
	configure BR2_PACKAGE_SBDPD{,_TRACK}=y
	buildroot printvars VARS='SBDPD_INSTALL_%' >asked
	expect_text asked /etc/init.d/S99sbdpd-track
}

the_module_follows_buildroots_kernel() {
	need_buildroot
	configure BR2_LINUX_KERNEL{,_USE_ARCH_DEFAULT_CONFIG}=y BR2_PACKAGE_SBDPD_MODULE=y
	expect_needs sbdpd-module linux
	buildroot printvars VARS=PACKAGES_LINUX_CONFIG_FIXUPS >fixups
	expect_text fixups CONFIG_KERNEL_MODE_NEON
}

the_module_takes_a_kernel_from_elsewhere() {
	need_buildroot
	# shellcheck disable=SC2016 # Buildroot expands it.
	configure BR2_PACKAGE_SBDPD_MODULE=y 'BR2_PACKAGE_SBDPD_MODULE_KERNEL_DIR="$(TOPDIR)/../linux"'
	expect_needs sbdpd-module host-kmod
	buildroot printvars VARS=SBDPD_MODULE_BUILD_CMDS >commands
	expect_text commands "KDIR=$source/../linux ARCH=arm "
}

the_module_without_a_kernel_is_refused() {
	need_buildroot
	configure BR2_PACKAGE_SBDPD_MODULE=y
	expect_status 2 buildroot -n sbdpd-module >/dev/null 2>errors
	expect_text errors "set BR2_PACKAGE_SBDPD_MODULE_KERNEL_DIR"
}

the_init_scripts_work_under_busybox() {
	cp "$external"/package/*/S[0-9][0-9]* "$top/selftests/system/buildroot-guest.sh" .
	vm --no-modules --share . -- 'sh /share/buildroot-guest.sh'
}

ktap_run check_package_finds_nothing the_command_brings_its_libraries \
	the_tracker_starts_only_when_asked the_module_follows_buildroots_kernel \
	the_module_takes_a_kernel_from_elsewhere the_module_without_a_kernel_is_refused \
	the_init_scripts_work_under_busybox
