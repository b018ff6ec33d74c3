# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# shellcheck disable=SC2154 # The including test sets $root and $prefix.
# Tests of an installation, for "make install" and the packages alike. It lies in the folder
# $root, as it would in /, and $prefix is the PREFIX there.

# With nothing but what pkg-config says.
build_examples() {
	local example flags pc

	pc=$(find "$prefix" -name sbdpd.pc)
	read -ra flags < <(PKG_CONFIG_PATH=${pc%/*} PKG_CONFIG_SYSROOT_DIR=$root \
		pkg-config --cflags --libs sbdpd)
	for example in "$prefix"/share/doc/*/examples/*.c; do
		cc -Wall -Wextra -Werror -o "$(basename "$example" .c)" "$example" "${flags[@]}"
	done
	cp "${pc%/*/*}/libsbdpd.so.0" .
}

the_library_exports_its_headers_and_no_more() {
	local library header

	library=$(find "$prefix" -name libsbdpd.so)
	readelf -d "$library" | grep -F 'soname: [libsbdpd.so.0]'
	for header in "$prefix"/include/sbdpd/*.h; do
		cc -Wall -Wextra -Werror -fsyntax-only -I"$prefix/include" -xc "$header"
	done
	# A version is a symbol too, of type A. A function without one keeps a mark that fails it.
	nm -D --defined-only "$library" |
		awk '$2 != "A" { print sub(/@@SBDPD_[0-9.]+$/, "", $3) ? $3 : $3 " unversioned" }' |
		sort >exported
	cat "$prefix"/include/sbdpd/*.h | tr '\n' ' ' |
		grep -oP 'SBDPD_API [\w\s*]*?\Ksbdpd_\w+(?=\()' | sort | diff exported -
}

the_command_has_its_manual() {
	ls "$prefix"/share/man/man1/sbdpd{,-track}.1* >/dev/null
	bash -ec '. "$1"; complete -p sbdpd' - "$prefix/share/bash-completion/completions/sbdpd"
}

every_link_in_the_manual_leads_somewhere() {
	local page link pictures=0

	cd "$prefix/share/doc/sbdpd" || return
	for page in README.md docs/*.md; do
		while read -r link; do
			[[ -e $(dirname "$page")/$link ]] || fail "$page links to $link, which is missing"
			[[ $link != *.svg ]] || pictures=$((pictures + 1))
		done < <(grep -oP '\]\(\K[^)#:]+(?=[)#])' "$page" || true)
	done
	((pictures > 1))
}

the_command_passes_the_rig() {
	[[ ! -e $rig/rig ]] || need rig
	rig_case cases/standard "$prefix/bin/sbdpd"
}

# DKMS is given folders of its own, so it leaves no tree and no signing key on this machine.
dkms_build() {
	local linux source

	linux=$("$top/selftests/vm/fetch" kernel "$(uname -m)" 6.12)
	source=$(basename "$prefix"/src/sbdpd-*)
	mkdir dkms
	# shellcheck disable=SC2016
	MAKEFLAGS=CONFIG_DEBUG_INFO_BTF_MODULES= PATH=$PATH:/usr/sbin unshare -rm sh -ec '
		mount --bind dkms /var/lib/dkms
		dkms build "$1" --sourcetree "$2" -k "$3" --kernelsourcedir "$4"' - \
		"sbdpd/${source#sbdpd-}" "$prefix/src" "$(<"$linux/release")" "$linux/build" ||
		fail "$(find dkms -name make.log -exec cat {} +)"
	cp dkms/sbdpd/*/*/*/module/*.ko .
}

systemd_accepts_the_unit() {
	find "$root" -name sbdpd-track.service -exec cp {} . \;
	sed -i "s|^ExecStart=|&$root|" sbdpd-track.service
	systemd-analyze verify --man=no ./sbdpd-track.service 2>&1 | tee complaints
	expect_status 1 grep sbdpd complaints
}

# One boot: DKMS's modules, the udev rule, both examples, and the service's command line.
the_parts_work_together() {
	dkms_build
	build_examples
	find "$root" \( -name 60-sbdpd.rules -o -name track.conf \) -exec cp -t . {} +
	cp "$prefix/bin/sbdpd" "$top/selftests/system/installed-guest.sh" .
	vm --kernel 6.12 --no-modules --share . --with /bin/udevadm -- 'sh /share/installed-guest.sh'
}

# shellcheck disable=SC2034
installed_tests=(the_library_exports_its_headers_and_no_more the_command_has_its_manual
	every_link_in_the_manual_leads_somewhere the_command_passes_the_rig
	systemd_accepts_the_unit the_parts_work_together)
