#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# What the modules' build says to a kernel that is too old.
# shellcheck source=selftests/system/common.sh
. "$(dirname "$0")/common.sh"

# build_as MAJOR MINOR PATCH OBJECT: against 6.1's headers, but for their version.
build_as() {
	mkdir -p include/linux
	sed "s/\(define LINUX_VERSION_CODE\) .*/\1 KERNEL_VERSION($1, $2, $3)/" \
		"$linux/build/include/generated/uapi/linux/version.h" >include/linux/version.h
	cp -Rsf "$top"/{Kbuild,kernel,uapi} .
	make -s -C "$linux/build" M="$PWD" NOSTDINC_FLAGS="-I$PWD/include" "$4"
}

both_modules_refuse_a_kernel_before_6_1_and_say_only_that() {
	local object

	for object in kernel/render.o kernel/sim/radio.o; do
		expect_status 2 build_as 6 0 19 "$object" 2>err
		grep -o 'error: .*' err | diff <(echo 'error: #error "sbdpd needs Linux 6.1 or later"') -
		build_as 6 1 0 "$object"
	done
}

command -v apt-get >/dev/null || skip "this needs apt-get"
need build guest
linux=$("$top/selftests/vm/fetch" kernel "$(uname -m | sed s/aarch64/arm64/)" 6.1) || exit
ktap_run both_modules_refuse_a_kernel_before_6_1_and_say_only_that
