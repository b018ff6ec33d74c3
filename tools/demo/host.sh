#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# The demonstration: tools/demo/host.sh FOLDER, with sbdpd on the PATH. It readies the input, runs
# guest.sh under QEMU, and leaves in FOLDER what that recorded and learnt, with a plot.
# The environment's CC1, CC1 and CC2, or COMPOSITE name recordings in place of two test carriers.
set -eu
export LC_ALL=C

here=$(dirname "$0")
[ $# = 1 ] || { echo "usage: $0 FOLDER" >&2; exit 2; }
folder=$1
mkdir -p "$folder"
share=$(mktemp -d)
trap 'rm -rf "$share"' EXIT

# take FILE NAME: copies a recording into the share, and prints its name there.
take() {
	stem=${1%.sigmf-meta}
	stem=${stem%.sigmf-data}
	if [ -e "$stem.sigmf-meta" ]; then
		cp -- "$stem.sigmf-meta" "$share/$2.sigmf-meta"
		cp -- "$stem.sigmf-data" "$share/$2.sigmf-data"
		echo "$2.sigmf-meta"
	else
		cp -- "$1" "$share/$2.wav"
		echo "$2.wav"
	fi
}

# choose_settings FILE...: it puts two carriers about five widths apart, takes a DAC rate that holds
# their products, and scales the input to peak where the built-in carriers do.
choose_settings() {
	sbdpd spectrum -- "$@" >&2
	sbdpd spectrum --json -- "$@" | tr ',}' '[\n*]' |
		awk -F: -v files=$# -v composite="${COMPOSITE:+1}" '
	function gcd(a, b) { return b ? gcd(b, a % b) : a }
	/"rate_hz"/ { r = int($2 + 0.5); rate = rate ? rate / gcd(rate, r) * r : r }
	/"width_hz"/ && $2 + 0 > width { width = $2 + 0 }
	/"peak_dbfs"/ { peak += 10 ^ ($2 / 20) }
	END {
		step = 10 ^ int(log(2.5 * width) / log(10))
		offset = files == 2 ? step * int(2.5 * width / step + 0.5) : 0
		while (!composite && rate < 10 * offset + 7 * width)
			rate *= 2
		if (!composite)
			plan = sprintf("--rate %.0f", rate)
		if (offset)
			plan = sprintf("%s --f1 %.0f --f2 %.0f", plan, offset, -offset)
		printf "rate=%.0f span=%.0f plan=\"%s --input-gain %.1f\"\n", rate,
			composite ? rate : 10 * offset + 7 * width, plan,
			(offset ? -2.5 : -4.5) - 20 * log(peak) / log(10)
	}' >"$share/settings"
}

case ${CC1:+CC1}${CC2:+CC2}${COMPOSITE:+COMPOSITE} in
'')
	sbdpd generate --quiet --seed 1 -o "$share/cc1.sigmf-meta"
	sbdpd generate --quiet --seed 2 -o "$share/cc2.sigmf-meta"
	echo 'rate=61440000 span=58000000 plan="--rate 61.44M --f1 5M --f2 -5M"' >"$share/settings"
	input="--cc1 cc1.sigmf-meta --cc2 cc2.sigmf-meta"
	;;
CC1)
	choose_settings "$CC1"
	input="--cc1 $(take "$CC1" cc1)"
	;;
CC1CC2)
	choose_settings "$CC1" "$CC2"
	input="--cc1 $(take "$CC1" cc1) --cc2 $(take "$CC2" cc2)"
	;;
COMPOSITE)
	choose_settings "$COMPOSITE"
	input="--composite $(take "$COMPOSITE" composite)"
	;;
*)
	echo "Give CC1 alone, CC1 and CC2, or COMPOSITE alone." >&2
	exit 2
	;;
esac
echo "input='$input'" >>"$share/settings"
cp "$here/guest.sh" "$share"

echo "Booting a Debian kernel under QEMU, with sbdpd.ko and the simulated radio."
"$here/../../selftests/vm/run" --share "$share" -- 'cd /share && sh guest.sh'

span='' rate=''
# shellcheck source=/dev/null
. "$share/settings"
cp "$share/profile.json" "$share/learn.svg" "$share/before.cs16" "$share/after.cs16" "$folder"
# The receiver's 12 bits lie at the low end of 16.
sbdpd spectrum "$share/before.cs16" "$share/after.cs16" --input-rate "$rate" --input-gain 24.1 \
	--span "$span" --title "The simulated amplifier's output, through sbdpd.ko" \
	--plot "$folder/spectrum.svg" >/dev/null
echo
printf '%-16s %s\n' "The spectrum:" "$folder/spectrum.svg" "What learn saw:" "$folder/learn.svg" \
	"The profile:" "$folder/profile.json"
