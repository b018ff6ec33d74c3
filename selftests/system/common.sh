# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# For tests of the product as a whole. They run on the host, and boot guests as they need.

top=$(realpath "$(dirname "${BASH_SOURCE[0]}")/../..")
build=$(cd "$top" && realpath -m "${SBDPD_BUILD:-build}")
rig=${SBDPD_RIG:-$top/../shared/rig}
PATH=$build:$PATH
export SBDPD_SOURCE=$top
# shellcheck source=selftests/ktap.sh
. "$top/selftests/ktap.sh"

need() {
	"$top/mk/need" "$@" || exit
}

vm() {
	"$top/selftests/vm/run" "$@"
}

build_command() {
	need build libraries
	make -s -C "$top" -j"${JOBS:-$(nproc)}" O="${SBDPD_BUILD:-build}" command || exit
}

# rig_case FOLDER/NAME COMMAND: the rig wants Debian's scipy, whatever python3 is first on the PATH.
rig_case() {
	rig_file "$rig/$1.json" "$2"
}

rig_file() {
	[[ -e $rig/rig ]] || skip "there is no rig in $rig"
	PATH=/usr/bin:$PATH python3 "$rig/rig" run "$1" "$PWD" "$2"
}

# Two carriers, a profile with four sub-bands, and in expected.raw the DAC stream for them.
make_workload() {
	local inputs=(--cc1 a.sigmf-meta --cc2 b.sigmf-meta)

	sbdpd generate -q --seed 1 -o a.sigmf-meta
	sbdpd generate -q --seed 2 -o b.sigmf-meta
	sbdpd learn -q "${inputs[@]}" --f1 3.1M --f2 -4.3M --rate 57.6M --amplifier ninth \
		--bands im3+,im3-,im5+,im5- -o profile.json >/dev/null
	sbdpd apply -q "${inputs[@]}" --profile profile.json -o - >expected.raw
	[[ -s expected.raw ]]
}

# Prints a script for a guest: standard input, in /share and with the helpers of radio.sh.
radio_script() {
	echo 'set -e; cd /share; fail() { echo "$*"; exit 1; }'
	sed '/ktap\.sh/d' "$top/selftests/kernel/radio.sh"
	cat
}

# expect_emission_fall DB BEFORE AFTER RATE_HZ CENTRE_HZ:WIDTH_HZ...: between two recordings.
expect_emission_fall() {
	local before after

	before=$(/usr/bin/python3 "$top/selftests/system/emission.py" "$2" "${@:4}") || return
	after=$(/usr/bin/python3 "$top/selftests/system/emission.py" "$3" "${@:4}") || return
	echo "the worst emission goes from $before to $after dBc"
	awk "BEGIN { exit !($before - ($after) >= $1) }"
}
