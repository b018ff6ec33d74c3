#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# Which kernel selftests/vm/fetch takes, from stand-ins for Debian's archive in mid-update.
# shellcheck source=selftests/system/common.sh
. "$(dirname "$0")/common.sh"

# package NAME ARCH VERSION DEPENDS [FILE...]: each file holds the package's name and version.
package() {
	local file deb=archive/$1_$3_$2.deb

	mkdir -p archive tree/DEBIAN
	printf 'Package: %s\nArchitecture: %s\nVersion: %s\nMaintainer: none\nDescription: none\n' \
		"$1" "$2" "$3" >tree/DEBIAN/control
	[[ -z $4 ]] || echo "Depends: $4" >>tree/DEBIAN/control
	for file in "${@:5}"; do
		install -D -m 644 <(echo "$1 $3") "tree/$file"
	done
	dpkg-deb -Znone -b tree "$deb" >/dev/null
	printf '%s\nFilename: %s\nSize: %s\nSHA256: %s\n\n' "$(<tree/DEBIAN/control)" "${deb#*/}" \
		"$(stat -c %s "$deb")" "$(sha256sum <"$deb" | cut -c1-64)" >>archive/Packages
	rm -r tree
}

# image ARCH RELEASE VERSION [-unsigned]
image() {
	package "linux-image-$2${4-}" "$1" "$3" '' "boot/vmlinuz-$2" "usr/lib/linux-image-$2/a.dtb"
}

# headers ARCH RELEASE VERSION: without their common part or kbuild.
headers() {
	local base=${2%%-[a-z]*}

	package "linux-headers-$2" "$1" "$3" \
		"linux-headers-$base-common (= $3), linux-kbuild-$base (>= $3), gcc-12" \
		"usr/src/linux-headers-$2/"{Makefile,scripts/mod/modpost}
}

# common BASE VERSION
common() {
	package "linux-headers-$1-common" all "$2" '' "usr/src/linux-headers-$1-common/Makefile"
}

# kbuild ARCH BASE VERSION
kbuild() {
	package "linux-kbuild-$2" "$1" "$3" '' "usr/lib/linux-kbuild-$2/scripts/mod/modpost.real-lsb-32"
}

# release ARCH BASE FLAVOUR VERSION [-unsigned]: all of it.
release() {
	image "$1" "$2-$3" "$4" "${5-}"
	headers "$1" "$2-$3" "$4"
	common "$2" "$4"
	kbuild "$host" "$2" "$4"
}

fetch() {
	echo "deb [trusted=yes] copy:$PWD/archive ./" >sources.list
	printf 'Dir::Etc::SourceList "%s";\nDir::Etc::SourceParts "-";\n' "$PWD/sources.list" >apt.conf
	APT_CONFIG=$PWD/apt.conf XDG_CACHE_HOME=$PWD/cache "$top/selftests/vm/fetch" kernel "$@"
}

# expect_kernel ARCH NAME IMAGE VERSION
expect_kernel() {
	local folder release=${3%-unsigned}

	folder=$(fetch "$1" "$2")
	diff <(echo "$release") "$folder/release"
	diff <(echo "linux-image-$3 $4") "$folder/vmlinuz"
	diff <(echo "linux-headers-$release $4") "$folder/build/Makefile"
}

the_signed_image_has_lost_its_headers() {
	package linux-image-6.12-amd64 amd64 6.12.9-1 linux-image-6.12.9+deb12-amd64
	image amd64 6.12.9+deb12-amd64 6.12.9-1
	release amd64 6.12.10+deb12 amd64 6.12.10-1 -unsigned
	expect_kernel x86_64 6.12 6.12.10+deb12-amd64-unsigned 6.12.10-1
}

the_newest_whole_release_of_the_series_and_flavour_wins() {
	release amd64 6.1.0-9 amd64 6.1.27-1
	release amd64 6.1.0-10 amd64 6.1.38-1
	release amd64 6.1.0-8 amd64 6.1.25-1
	release amd64 6.1.0-11 rt-amd64 6.1.39-1
	release amd64 6.1.0-12 cloud-amd64 6.1.52-1
	release amd64 6.12.9+deb12 amd64 6.12.9-1
	expect_kernel x86_64 6.1 6.1.0-10-amd64 6.1.38-1
	expect_kernel x86_64 6.1-rt 6.1.0-11-rt-amd64 6.1.39-1
}

a_release_that_lacks_any_part_is_passed_over() {
	local part n=1

	release arm64 6.12.1+deb12 arm64 6.12.1-1
	for part in image headers common kbuild; do
		n=$((n + 1))
		[[ $part == image ]] || image arm64 "6.12.$n+deb12-arm64" "6.12.$n-1"
		[[ $part == headers ]] || headers arm64 "6.12.$n+deb12-arm64" "6.12.$n-1"
		[[ $part == common ]] || common "6.12.$n+deb12" "6.12.$n-1"
		[[ $part == kbuild ]] || kbuild "$host" "6.12.$n+deb12" "6.12.$n-1"
	done
	expect_kernel arm64 6.12 6.12.1+deb12-arm64 6.12.1-1
}

one_name_with_two_versions_stays_in_step() {
	image amd64 6.1.0-9-amd64 6.1.27-1
	release amd64 6.1.0-9 amd64 6.1.27-2 -unsigned
	common 6.1.0-9 6.1.27-3
	expect_kernel x86_64 6.1 6.1.0-9-amd64-unsigned 6.1.27-2
	expect_text cache/sbdpd/kernel-x86_64-6.1-*/usr/src/*-common/Makefile 6.1.27-2
}

armhf_needs_its_own_kbuild_too() {
	[[ $host != armhf ]] || skip "this machine's kbuild is armhf's"
	release armhf 6.12.1+deb12 armmp 6.12.1-1
	kbuild armhf 6.12.1+deb12 6.12.1-1
	release armhf 6.12.2+deb12 armmp 6.12.2-1
	expect_kernel armhf 6.12 6.12.1+deb12-armmp 6.12.1-1
}

no_whole_release_is_an_error_and_is_not_cached() {
	image amd64 6.12.9+deb12-amd64 6.12.9-1
	expect_status 1 fetch x86_64 6.12 2>err
	expect_text err "no Linux 6.12 amd64 for amd64 with both an image and its headers"
	release amd64 6.12.10+deb12 amd64 6.12.10-1
	expect_kernel x86_64 6.12 6.12.10+deb12-amd64 6.12.10-1
}

command -v apt-get >/dev/null || skip "this needs apt-get"
host=$(dpkg --print-architecture)
ktap_run the_signed_image_has_lost_its_headers \
	the_newest_whole_release_of_the_series_and_flavour_wins \
	a_release_that_lacks_any_part_is_passed_over one_name_with_two_versions_stays_in_step \
	armhf_needs_its_own_kbuild_too no_whole_release_is_an_error_and_is_not_cached
