#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# Which kernel selftests/vm/fetch takes, from stand-ins for Debian's archive in mid-update.
# shellcheck source=selftests/system/common.sh
. "$(dirname "$0")/common.sh"

# Packages go into this suite. The machine's own sources name only "own".
suite=own

# package NAME ARCH VERSION DEPENDS [FILE...]: each file holds the package's name and version.
# What is in tree/ already goes in too.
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
		"$(stat -c %s "$deb")" "$(sha256sum <"$deb" | cut -c1-64)" >>"$suite.packages"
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

# split_release ARCH BASE VERSION COMPILER [PART...]: as since 6.19, but for those parts.
split_release() {
	local release=$2-$1 modules=usr/lib/modules/$2-$1 without=" ${*:5} "
	local base="linux-base-$2-$1 (= $3)" binary="linux-binary-$2-$1"

	package "linux-image-$release" "$1" "$3" "$base, $binary (= $3), linux-modules-$release (= $3)"
	package "linux-headers-$release" "$1" "$3" \
		"$4-for-host, linux-base (>= 4.12~), $base, linux-headers-$2-common (= $3), linux-kbuild-$2" \
		"usr/src/linux-headers-$release/Makefile"
	[[ $without == *" signed "* ]] || package "$binary" "$1" "$3" "$base" "boot/vmlinuz-$release"
	[[ $without == *" unsigned "* ]] ||
		package "linux-binary-unsigned-$release" "$1" "$3" "$base" "$modules/vmlinuz.unsigned"
	[[ $without == *" base "* ]] || package "linux-base-$release" "$1" "$3" '' "$modules/dtb/a.dtb"
	[[ $without == *" common "* ]] || common "$2" "$3"
	[[ $without == *" kbuild "* ]] || kbuild "$host" "$2" "$3"
	[[ $without != *" modules "* ]] || return 0
	mkdir -p "tree/$modules"
	echo "const char info[] __attribute__((section(\".modinfo\"))) = \"version=$3\";" |
		cc -xc -c -o "tree/$modules/industrialio.ko" -
	package "linux-modules-$release" "$1" "$3" "$base"
}

# compilers NAME...: for both guests, each really cat, and the loader that they depend on.
compilers() {
	local name triplet loader

	loader=$(grep -om 1 '/.*/ld-linux.*' /proc/self/maps)
	install -D -t "tree/usr/lib/$(cc -dumpmachine)" "$loader"
	package libc6 "$host" 1 ''
	for name; do
		for triplet in {x86_64,aarch64}-linux-gnu; do
			install -D /bin/cat "tree/usr/bin/$triplet-$name"
			package "$name-${triplet/_/-}" "$host" 1 libc6 usr/libexec/cc1
		done
	done
}

# publish SUITE
publish() {
	local arch list folder=archive/dists/$1

	mkdir -p "$folder"
	{
		printf '%s\n' "Label: ${label-Debian}" "Suite: $1" "Date: $(date -Ru)" "Components: main" \
			"Architectures: amd64 arm64 armhf"
		[[ $1 != *-backports ]] || echo "NotAutomatic: yes"
		echo SHA256:
		for arch in amd64 arm64 armhf; do
			list=main/binary-$arch/Packages
			install -D "$1.packages" "$folder/$list"
			echo " $(sha256sum <"$1.packages" | cut -c1-64) $(stat -c %s "$1.packages") $list"
		done
	} >"$folder/Release"
}

fetch() {
	local list

	for list in *.packages; do
		publish "${list%.packages}"
	done
	echo "deb [trusted=yes] copy:$PWD/archive own main" >sources.list
	cat >apt.conf <<-EOF
		Dir::Etc::SourceList "$PWD/sources.list";
		Dir::Etc::SourceParts "-";
		Acquire::AllowInsecureRepositories "${unsigned_is_allowed-true}";
		APT::Get::AllowUnauthenticated "${unsigned_is_allowed-true}";
	EOF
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

# expect_latest ARCH BINARY VERSION: sets folder, and leaves the messages in err.
expect_latest() {
	local release=${2#unsigned-}

	expect_status 0 fetch "$1" latest >path 2>err
	folder=$(<path)
	diff <(echo "$release") "$folder/release"
	diff <(echo "linux-binary-$2 $3") "$folder/vmlinuz"
	diff <(echo "linux-headers-$release $3") "$folder/build/Makefile"
	expect_text "$folder"/usr/src/*-common/Makefile "$3"
	expect_text "$folder"/usr/lib/linux-kbuild-*/scripts/mod/modpost* "$3"
	grep -aqF "version=$3" "$folder/modules/industrialio.ko"
}

# A kernel each for this machine's release and the stable one. What follows goes into backports.
stable_release() {
	release amd64 6.12.8+deb12 amd64 6.12.8-1
	suite=stable
	release amd64 6.12.9+deb13 amd64 6.12.9-1
	compilers gcc-14 gcc-15
	suite=stable-backports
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

latest_is_the_newest_of_any_series_and_only_latest_sees_it() {
	stable_release
	split_release amd64 7.9.12+deb13 7.9.12-1~bpo13+1 gcc-14
	split_release amd64 7.10+deb13 7.10-1~bpo13+1 gcc-14
	release amd64 7.11.1+deb13 cloud-amd64 7.11.1-1~bpo13+1
	split_release arm64 7.12.1+deb13 7.12.1-1~bpo13+1 gcc-14
	expect_latest x86_64 7.10+deb13-amd64 7.10-1~bpo13+1
	expect_latest arm64 7.12.1+deb13-arm64 7.12.1-1~bpo13+1
	expect_text "$folder/dtbs/a.dtb" 7.12.1
	expect_kernel x86_64 6.12 6.12.8+deb12-amd64 6.12.8-1
}

latest_passes_over_a_release_that_lacks_any_part_and_says_so() {
	local parts n=1

	stable_release
	split_release amd64 7.3.1+deb13 7.3.1-1 gcc-14 signed
	for parts in "signed unsigned" modules base common kbuild; do
		n=$((n + 1))
		split_release amd64 "7.3.$n+deb13" "7.3.$n-1" gcc-14 "$parts"
	done
	expect_latest x86_64 unsigned-7.3.1+deb13-amd64 7.3.1-1
	expect_text err "Taking Linux 7.3.1-1, since apt has only a part of 7.3.6-1"
}

latest_builds_with_the_compiler_that_its_headers_name() {
	stable_release
	split_release arm64 7.3.1+deb13 7.3.1-1 gcc-14
	split_release arm64 7.3.2+deb13 7.3.2-1 gcc-15
	split_release arm64 7.3.3+deb13 7.3.3-1 gcc-14 modules
	expect_latest arm64 7.3.2+deb13-arm64 7.3.2-1
	# shellcheck disable=SC2016 # That is make's notation.
	make -s -f "$folder/build/.kernelvariables" CROSS_COMPILE=other- \
		--eval 'all: ; $(CROSS_COMPILE)gcc-15 /proc/self/maps' >maps
	expect_text maps "$folder/usr/bin/aarch64-linux-gnu-gcc-15"
	expect_text maps "$folder/usr/lib/$(cc -dumpmachine)/ld-linux"
	[[ ! -e $folder/usr/bin/aarch64-linux-gnu-gcc-14 ]]
}

latest_is_an_error_without_signed_backports_from_debian() {
	stable_release
	expect_status 1 fetch x86_64 latest 2>err
	expect_text err "the stable release and its backports are needed"
	split_release amd64 7.3.1+deb13 7.3.1-1 gcc-14
	label=Other expect_status 1 fetch x86_64 latest 2>err
	expect_text err "none of apt's sources is a mirror of Debian"
	unsigned_is_allowed=false expect_status 1 fetch x86_64 latest 2>err
	expect_text err "is not signed"
	expect_status 1 fetch armhf latest 2>err
	expect_text err "the latest kernel is for x86_64 and arm64"
	expect_latest x86_64 7.3.1+deb13-amd64 7.3.1-1
}

command -v apt-get >/dev/null || skip "this needs apt-get"
need build guest
host=$(dpkg --print-architecture)
ktap_run the_signed_image_has_lost_its_headers \
	the_newest_whole_release_of_the_series_and_flavour_wins \
	a_release_that_lacks_any_part_is_passed_over one_name_with_two_versions_stays_in_step \
	armhf_needs_its_own_kbuild_too no_whole_release_is_an_error_and_is_not_cached \
	latest_is_the_newest_of_any_series_and_only_latest_sees_it \
	latest_passes_over_a_release_that_lacks_any_part_and_says_so \
	latest_builds_with_the_compiler_that_its_headers_name \
	latest_is_an_error_without_signed_backports_from_debian
