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
ktap_run "${cases[@]}"
