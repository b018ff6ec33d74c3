# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=dash
# The guest's half of installed.sh. It uses only what was installed, which is in /share.
# shellcheck disable=SC3040 # busybox has it.
set -eo pipefail
cd /share
cp libsbdpd.so.0 /lib/
cp sbdpd stream learn /usr/bin/
mkdir -p /etc/udev/rules.d
cp 60-sbdpd.rules /etc/udev/rules.d/
echo dialout:x:20:radio >>/etc/group
echo radio:x:1000:1000::/:/bin/sh >>/etc/passwd
ln -s udevadm /bin/systemd-udevd
systemd-udevd --daemon

modprobe industrialio
insmod sbdpd.ko
insmod sbdpd-sim.ko
udevadm settle
cd /tmp

stream sbdpd0 5
[ "$(cat /sys/class/sbdpd/sbdpd0/statistics/samples_in)" = 9600 ]

# denied USER COMMAND
denied() {
	if su "$1" -c "$2" 2>refusal; then
		echo "$1 may run: $2" >&2
		exit 1
	fi
	grep -iE 'permi(ssion|tted)' refusal || { cat refusal >&2; exit 1; }
}

echo "The udev rule lets a member of dialout write samples, and no one else."
su radio -c 'sbdpd send -q --generate'
denied nobody 'sbdpd send -q --generate'
denied radio 'head -c 1 /dev/sbdpd0'

sbdpd simulate -q --background
stream sbdpd0 100000000 &
streamer=$!
learn | tee levels
[ "$(awk '$3 - $5 > 25' levels | wc -l)" = 2 ]

# The config file as shipped, and with the example of each local option switched on.
sbdpd track --config /share/track.conf --visits 2
test -s track.json
sed -E '/^#(receiver|uri|f1|f2|rx-gain) /d; s/^#([a-z0-9-]+ = )/\1/' /share/track.conf >all.conf
sbdpd track --config all.conf --visits 2
# The example has streamed throughout.
grep -q '^State:.[RSD]' "/proc/$streamer/status"
