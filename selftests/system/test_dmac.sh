#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# Linux's driver for the AXI DMAC over a model of its registers, if $SBDPD_DMAC has that.
# shellcheck source=selftests/system/common.sh
. "$(dirname "$0")/common.sh"

dmac=${SBDPD_DMAC:-$top/../shared/axi-dmac}

the_dac_gets_the_right_bytes_and_every_gap_is_counted() {
	cd "$top" || return
	"$dmac/try"
}

[[ -e $dmac/try ]] || skip "there is no model of the AXI DMAC in $dmac"
need guest x86_64
build_command
ktap_run the_dac_gets_the_right_bytes_and_every_gap_is_counted
