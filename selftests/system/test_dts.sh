#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# The binding under dt-schema, and the overlays on a stand-in for the vendor's tree.
# shellcheck source=selftests/system/common.sh
. "$(dirname "$0")/common.sh"

dts=$top/kernel/dts
binding=$dts/bindings/linux,sbdpd.yaml

# dt-validate exits with 0 whatever it finds.
complaints() {
	dt-validate -s "$dts/bindings" -l sbdpd "$1" 2>&1
}

# vendor_tree NODES: compiles a tree with a DMA controller into base.dtb.
vendor_tree() {
	dtc -q -@ -o base.dtb - <<-EOF
		/dts-v1/;
		/ {
			fpga-axi {
				tx_dma: tx-dma { #dma-cells = <1>; };
				rx_dma: rx-dma { #dma-cells = <1>; };
				adc { dmas = <&rx_dma 0>; dma-names = "rx"; };
				dds { dmas = <&tx_dma 0>; dma-names = "tx"; };
			};
			$1
		};
	EOF
}

the_binding_and_its_examples_pass() {
	dt-doc-validate -u "$dts/bindings" "$binding" 2>&1 | tee found
	dt-extract-example "$binding" | dtc -q -o examples.dtb -
	complaints examples.dtb | tee -a found
	[[ ! -s found ]]
}

the_binding_refuses_bad_nodes() {
	local property

	for property in 'linux,dac-bits = <17>' 'linux,fifo-width = <3>' 'linux,unknown' \
		'linux,frame-slot = <1>'; do
		vendor_tree "predistorter { compatible = \"linux,sbdpd\"; dmas = <&tx_dma 0>;
			dma-names = \"tx\"; $property; };"
		complaints base.dtb >found
		expect_text found "${property%% *}"
	done
}

the_binding_names_what_the_driver_reads() {
	grep -oh '"linux,[a-z-]*"' "$top"/kernel/*.c | tr -d '"' | sort -u >in-driver
	grep -o 'linux,[a-z-]*' "$binding" | sort -u | diff in-driver -
}

each_overlay_moves_the_channel() {
	local board

	vendor_tree ''
	for board in pluto zcu102-ad9361 zcu102-adrv9009; do
		"$dts/apply-overlay" "$board" base.dtb out.dtb
		complaints out.dtb | diff /dev/null -
		fdtget base.dtb /fpga-axi/dds dmas >channel
		fdtget out.dtb /predistorter dmas | diff channel -
		fdtget -p out.dtb /fpga-axi/dds | diff /dev/null -
		fdtget out.dtb /fpga-axi/adc dmas >/dev/null
	done
}

a_tree_without_labels_is_refused() {
	dtc -q -o base.dtb - <<<'/dts-v1/; / { };'
	expect_status 1 "$dts/apply-overlay" pluto base.dtb out.dtb 2>err
	expect_text err DTC_FLAGS=-@
	[[ ! -e out.dtb ]]
}

need dts
ktap_run the_binding_and_its_examples_pass the_binding_refuses_bad_nodes \
	the_binding_names_what_the_driver_reads each_overlay_moves_the_channel \
	a_tree_without_labels_is_refused
