#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# The cases of the independent software lab, if there is one in $SBDPD_RIG.
# shellcheck source=selftests/system/common.sh
. "$(dirname "$0")/common.sh"

[[ -e $rig/rig ]] || skip "there is no rig in $rig"
need rig
build_command
cases=()
for file in "$rig"/{cases,field}/*.json; do
	name=$(basename "$file" .json)
	folder=$(basename "${file%/*}")
	[[ $name =~ ^[a-z0-9-]+$ ]] || fail "a case has an odd name: $file"
	eval "case_$name() { rig_case $folder/$name \"\$build/sbdpd\"; }"
	cases+=("case_$name")
done

# The whole spectrum through a receiver at an eighth of the DAC's rate.
case_narrow_receiver() {
	python3 - "$rig/field/whole-standard.json" >narrow.json <<-'END'
		import json, sys
		case = json.load(open(sys.argv[1]))
		case["receiver"]["max_rate"] = case["rate"] / 8
		json.dump(dict(case, air_ms=600, emission_db=30, evm_db=-55), sys.stdout)
	END
	rig_file narrow.json "$build/sbdpd"
}

ktap_run "${cases[@]}" case_narrow_receiver
