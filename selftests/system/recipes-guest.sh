# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=dash
# The guest of test_gnuradio.sh. It starts iiod, and runs each /share/command until /share/quit.

recorder=''

# await COMMAND...: for two minutes at least.
await() {
	local tries=1200

	until "$@"; do
		[ $((tries -= 1)) != 0 ] || return 1
		sleep 0.1
	done
}

is_idle() {
	grep -qx 0 /sys/class/sbdpd/sbdpd0/iio:device*/buffer/enable
}

has_recorded() {
	[ ! -e "/proc/$recorder/fd/0" ]
}

# record BYTES: the DAC's next stream, or that much of it.
record() {
	has_recorded || kill "$recorder"
	await has_recorded || return
	exec 3</dev/sbdpd-sim0
	head -c "$1" <&3 >/tmp/dac.raw &
	recorder=$!
	exec 3<&-
}

recording() {
	await has_recorded || return
	cat /tmp/dac.raw
}

fail_transfers() {
	echo "$1" >/sys/class/sbdpd-sim/sbdpd-sim0/fail_transfer
}

cd /share || exit
sbdpd load -q profile.json || exit
# The ring is shorter than the carriers, so that writers have to wait for the DAC.
sbdpd plan -q --block 256 --queue 4 || exit
iiod >/tmp/iiod.log 2>&1 & # unchecked: it ends with the guest
await iio_attr -u ip:127.0.0.1 -C >/dev/null 2>&1 || exit

until [ -e quit ]; do
	sleep 0.1
	[ -e command ] || continue
	eval "$(cat command)" >output
	echo $? >status
	rm command
done
