# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=dash
# The guest of test_buildroot.sh: the init scripts in /share, with the real command and modules.
# shellcheck disable=SC3040 # busybox has it.
set -eo pipefail

tracker=/etc/init.d/S99sbdpd-track
log=/var/log/messages

# await COMMAND...: for a minute at least.
await() {
	local tries=600

	until "$@"; do
		[ $((tries -= 1)) != 0 ] || { echo "never: $*" && exit 1; }
		sleep 0.1
	done
}

# logged TIMES TEXT
logged() {
	[ "$(grep -c "sbdpd-track.*$2" "$log")" -ge "$1" ]
}

mkdir -p /etc/init.d /etc/default /etc/sbdpd /var/run /var/log
cp /share/S[0-9]* /etc/init.d/
chmod +x /etc/init.d/*
: >"$log"
syslogd -O "$log"
await test -S /dev/log
trap 'cat "$log"' EXIT

/etc/init.d/S22sbdpd start
test -d /sys/module/sbdpd

echo "A wrong option ends the service."
echo "no-such-option = 1" >/etc/sbdpd/track.conf
$tracker start
await logged 1 no-such-option
await test ! -e /var/run/sbdpd-track.pid

echo "It waits for the device, and saves its profile when it is stopped."
printf '%s\n' "profile = track.json" "device = sbdpd0" >/etc/sbdpd/track.conf
$tracker start
await logged 2 "no sbdpd device"
modprobe sbdpd-sim
sbdpd plan -q --rate 7.68M --carrier-rate 480k --f1 700k --f2 -850k --bw1 270k --bw2 270k
sbdpd simulate -q --background
sbdpd send -q --generate --repeat --background
await logged 1 im3
$tracker start
$tracker stop
test -s /var/lib/sbdpd/track.json
await logged 1 stopped
ps >processes
if grep -E 'sbdpd track|track supervise' processes; then
	exit 1
fi

echo "It does not track on a board that could not be set up."
: >"$log"
echo 'BOARD="pluto --rate 7.68M"' >/etc/default/sbdpd-track
$tracker start
await logged 2 ad9361
$tracker stop
if grep started "$log"; then
	exit 1
fi
