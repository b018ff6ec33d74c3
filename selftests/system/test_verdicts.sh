#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# Situations from the field, held against an independent analyser, if $SBDPD_VERDICTS has them.
# shellcheck source=selftests/system/common.sh
. "$(dirname "$0")/common.sh"

verdicts=${SBDPD_VERDICTS:-$top/../shared/verdicts}

# sbdpd reads no instrument's own file format.
on_files() {
	local names

	names=$(sed -n '/^@check/{n;s/^def \([a-z_]*\)(.*/\1/p}' "$verdicts/check" | grep -vx lab_files)
	xargs "$verdicts/check" "$build/sbdpd" <<<"$names"
}

on_a_device() {
	cd "$top" || return
	"$verdicts/on-device"
}

[[ -e $verdicts/check ]] || skip "there are no verdicts in $verdicts"
need rig
build_command
ktap_run on_files on_a_device
