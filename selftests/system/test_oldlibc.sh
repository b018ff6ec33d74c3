#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# The library and the command under a toolchain as old as that of Pluto's firmware. Its stand-in is
# conda-forge's GCC 7 with glibc 2.17 and Linux 3.10's headers, which micromamba puts in the cache.
# shellcheck source=selftests/system/common.sh
. "$(dirname "$0")/common.sh"

toolchain=${XDG_CACHE_HOME:-$HOME/.cache}/sbdpd/gcc-7-glibc-2.17
cross=$toolchain/bin/x86_64-conda-linux-gnu-
out=$build/oldlibc

fetch_toolchain() (
	set -e
	mkdir -p "${toolchain%/*}"
	exec {lock}>"$toolchain.lock"
	flock "$lock"
	[[ ! -e $toolchain/.complete ]] || exit 0
	rm -rf "$toolchain"
	log=$(micromamba create -y -p "$toolchain" --override-channels -c conda-forge \
		gcc_impl_linux-64=7.5.0 sysroot_linux-64=2.17 2>&1) || fail "$log"
	: >"$toolchain/.complete"
)

# Of this machine's files, the old compiler may see those of the four libraries and no others.
borrow_libraries() {
	local name folder

	mkdir -p "$out/include" "$out/lib"
	for name in libiio:iio.h jansson:jansson.h jansson:jansson_config.h libmnl:libmnl; do
		folder=$(pkg-config --variable=includedir "${name%:*}")
		ln -sfn "$folder/${name#*:}" "$out/include/${name#*:}"
	done
	for name in iio jansson mnl kissfft-float; do
		ln -sf "$(realpath "$(cc -print-file-name="lib$name.so")")" "$out/lib/lib$name.so"
	done
}

old_cc() {
	"${cross}gcc" -Wall -Wextra -Werror "$@"
}

the_toolchain_is_no_newer_than_plutos() {
	old_cc -fsyntax-only -xc - <<-EOF
		#include <features.h>
		#include <linux/version.h>
		_Static_assert(__GNUC__ <= 7, "GCC");
		_Static_assert(!__GLIBC_PREREQ(2, 26), "glibc");
		_Static_assert(LINUX_VERSION_CODE < KERNEL_VERSION(4, 11, 0), "Linux");
	EOF
}

# The borrowed libraries want a newer libc, so only what our own code calls must be defined.
everything_builds_without_a_warning() {
	borrow_libraries
	env -u CC -u AR make -s -k -C "$top" -j"${JOBS:-$(nproc)}" O="$out" CROSS_COMPILE="$cross" \
		WERROR=1 CFLAGS=-O0 CPPFLAGS="-isystem $out/include" \
		LDFLAGS="-L$out/lib -Wl,--allow-shlib-undefined,--no-undefined" all examples
}

each_public_header_compiles_alone() {
	local header

	for header in "$top"/uapi/linux/*.h "$top"/lib/include/sbdpd/*.h; do
		old_cc -fsyntax-only -I"$top/uapi" -I"$top/lib/include" -xc "$header"
	done
}

# This machine's headers and compiler are the judge of what the fallbacks stand in for.
the_fallbacks_do_as_the_real_things() {
	cat >facts.c <<-'EOF'
		#include <errno.h>
		#include <malloc.h>
		#include <stdint.h>
		#include <stdio.h>
		#include <stdlib.h>
		#include <linux/netlink.h>

		int main(int argc, char **argv)
		{
			char *room = reallocarray(NULL, 300, 7);

			printf("%d %d %d %d\n", NETLINK_CAP_ACK, NETLINK_EXT_ACK, NLM_F_ACK_TLVS,
			       NLMSGERR_ATTR_MSG);
			printf("%zu bytes\n", malloc_usable_size(room));
			room = reallocarray(room, SIZE_MAX / 2 + 1 + argc, 2);
			printf("%p, errno %d\n", room, errno);
			printf("VNNI %d\n", !!sbdpd_cpu_has_vnni());
			return !argv;
		}
	EOF
	cc -D_GNU_SOURCE -include "$top/lib/core/compat.h" -o new facts.c
	old_cc -D_GNU_SOURCE -include "$top/lib/core/compat.h" -o old facts.c
	./new >expected
	./old | diff expected -
}

the_command_learns_and_gives_the_usual_bytes() {
	local inputs=(--cc1 a.sigmf-meta --cc2 b.sigmf-meta)

	[[ -x $out/sbdpd ]] || fail "the command was not built"
	PATH=$out:$PATH make_workload
	"$build/sbdpd" apply -q "${inputs[@]}" --profile profile.json -o - | cmp expected.raw -
}

[[ $(uname -m) == x86_64 ]] || skip "the old toolchain is for x86-64"
if [[ ! -e $toolchain/.complete ]]; then
	command -v micromamba >/dev/null || skip "there is no micromamba to get the old toolchain"
	fetch_toolchain
	[[ -e $toolchain/.complete ]] || exit
fi
build_command
ktap_run the_toolchain_is_no_newer_than_plutos everything_builds_without_a_warning \
	each_public_header_compiles_alone the_fallbacks_do_as_the_real_things \
	the_command_learns_and_gives_the_usual_bytes
