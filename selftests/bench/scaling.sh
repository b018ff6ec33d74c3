#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# Runs "sbdpd apply" on each kind of input, and again on ten times as much of it. It fails
# if the time grows much faster than the input, or if the memory grows at all.
set -euo pipefail
shopt -s inherit_errexit

profile=$(realpath "$(dirname "$0")/../unit/profile-v1.json")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
status=0

# repeat FILE COUNT
repeat() {
	for ((n = 0; n < $2; n++)); do cat "$1"; done
}

# cost FILE COUNT OPTION...: the least of three runs' CPU seconds, and the most KiB.
cost() {
	local TIMEFORMAT='%U %S'

	repeat "$1" "$2" >"long.${1##*.}"
	for _ in 1 2 3; do
		time env time -f %M -o memory sbdpd apply --profile "$profile" -o - "${@:3}" >/dev/null
		cat memory
	done 2>&1 | awk 'NF == 2 && (!s || $1 + $2 < s) { s = $1 + $2 }
		NF == 1 && $1 > kib { kib = $1 }
		NF > 2 { print > "/dev/stderr"; exit 1 }
		END { print s, kib }'
}

# row NAME FILE COUNT OPTION...
row() {
	local once tenfold

	once=$(cost "$2" "$3" "${@:4}")
	tenfold=$(cost "$2" $((10 * $3)) "${@:4}")
	echo "$once $tenfold" | awk -v name="$1" '{
		ok = $3 <= 15 * $1 && $4 <= $2 + 1024 && $4 < 32768
		printf "%-26s %7.3f %7.3f %6.1f %8.1f %8.1f%s\n", name, $1, $3, $3 / $1,
			$2 / 1024, $4 / 1024, ok ? "" : "  FAILED"
		exit !ok }' || status=1
}

for type in cs16 cf32 csv; do
	sbdpd generate -q --duration 100ms -o "seed.$type"
done
sed -i 1d seed.csv
sbdpd apply -q --cc1 seed.cs16 --cc2 seed.cs16 --input-rate 1.92M --profile "$profile" --bands none \
	-o both.cs16
sed 's/: 1920000/: 3840000/; s/\[4, 8, 8, 16, 16\]/[0, 0, 0, 0, 0]/' "$profile" >raised.json
printf '{"global": {"core:datatype": "ci16_le", "core:sample_rate": 1920000, "core:dataset": "%s"}}' \
	long.cs16 >long.sigmf-meta

echo
echo "sbdpd apply on ten times the input"
printf '%-26s %7s %7s %6s %8s %8s\n' input '1x s' '10x s' ratio '1x MiB' '10x MiB'
row 'SigMF ci16, 1 s' seed.cs16 10 --cc1 long --cc2 long
row 'raw cf32, 1 s' seed.cf32 10 --cc1 long.cf32 --cc2 long.cf32 --input-rate 1.92M
row 'ci16 raised twofold, 1 s' seed.cs16 10 --cc1 long --cc2 long --profile raised.json \
	--carrier-rate 3.84M
row 'CSV, 0.1 s' seed.csv 1 --cc1 long.csv --cc2 long.csv --input-rate 1.92M
row 'composite, 0.1 s' both.cs16 1 --composite long.cs16 --input-rate 61.44M
exit $status
