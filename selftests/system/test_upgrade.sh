#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# Half an upgrade: the command of 0.1.0 on this module, and this command on the module of 0.1.0.
# shellcheck source=selftests/system/common.sh
. "$(dirname "$0")/common.sh"

release=fdb9d1c
old=$build/release-$release

build_release() {
	local linux

	linux=$("$top/selftests/vm/fetch" kernel "$(uname -m | sed s/aarch64/arm64/)" 6.12) || return
	if [[ ! -e $old/Makefile ]]; then
		mkdir -p "$old"
		git -C "$top" archive "$release" | tar -x -C "$old" || return
	fi
	env -u MAKEFLAGS make -s -C "$old" -j"${JOBS:-$(nproc)}" O=build KDIR="$linux/build" \
		CONFIG_DEBUG_INFO_BTF_MODULES= command modules
}

# guest [OPTION]...: runs standard input with radio.sh's helpers, and with 0.1.0's command as "old".
guest() {
	cp "$top/selftests/kernel/one-carrier.json" "$old"/build/modules/local/kernel/{,sim/}*.ko .
	cat <(echo "old() { '$old/build/sbdpd' \"\$@\"; }") - | radio_script >guest.sh
	vm --kernel 6.12 --share . --with "$old/build/sbdpd" "$@" -- 'sh /share/guest.sh'
}

the_old_command_learns_saves_and_loads() {
	guest <<-'EOF'
		trap stop_all EXIT
		old plan --quiet $small_plan
		simulator=$(old simulate --background --amplifier cubic)
		sender=$(old send --background --generate --repeat)
		before=$(upper_level)
		old learn --quiet --bands im3+ --order 5 --taps 1 --max-delay 0.2ms >/dev/null
		settle
		expect_drop 30 "$before" "$(upper_level)"
		old save old.json
		sbdpd save new.json
		sbdpd disable --quiet
		old load --quiet old.json
		settle
		expect_drop 30 "$before" "$(upper_level)"
		stop_all

		sbdpd load --quiet one-carrier.json
		old list >listed
		if old save lost.json 2>refusal; then fail "it saved a part"; fi
	EOF
	cmp old.json new.json
	expect_text listed sbdpd0
	expect_text refusal "too old"
	[[ ! -e lost.json ]]
}

the_new_command_makes_do_with_the_old_module() {
	guest --no-modules <<-'EOF'
		trap stop_all EXIT
		modprobe sbdpd-sim
		modprobe sbdpd
		rmmod sbdpd_sim sbdpd
		insmod sbdpd.ko
		insmod sbdpd-sim.ko
		[ ! -e /sys/class/sbdpd/sbdpd0/statistics/over_peak ] || fail "the module is new"
		sbdpd plan --quiet $small_plan
		simulate
		send --generate --repeat
		before=$(upper_level)
		learn_upper --quiet >/dev/null
		sbdpd save new.json
		old save old.json
		sbdpd disable --quiet all
		shows '"mask":[]'
		sbdpd load --quiet new.json
		settle
		expect_drop 30 "$before" "$(upper_level)"
		stop_all

		sbdpd speed --duration 10ms >timed
		if sbdpd load one-carrier.json 2>refusal; then fail "it took one carrier"; fi
		if sbdpd speed --bands all 2>untimed; then fail "it timed the shoulders"; fi
		shows '"mask":["im3+"]'
	EOF
	cmp old.json new.json
	expect_text timed "with im3+ on"
	expect_text refusal "the module knows only"
	expect_text untimed "the module knows only"
}

command -v apt-get >/dev/null || skip "this needs apt-get"
git -C "$top" cat-file -e "$release" 2>/dev/null || skip "this needs the history back to $release"
need build libraries guest
build_release || exit
ktap_run the_old_command_learns_saves_and_loads the_new_command_makes_do_with_the_old_module
