#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# The driver bound from a device tree, on the mainline bcm2835-dma driver, in QEMU's raspi3b.
# shellcheck source=selftests/system/common.sh
. "$(dirname "$0")/common.sh"
# shellcheck source=selftests/vm/guest.sh
. "$top/selftests/vm/guest.sh"

# There is no DAC, so the PL011's data register stands in for one's FIFO.
make_tree() {
	local dma put=(fdtput -p raspi.dtb /predistorter)

	cp "$linux/dtbs/broadcom/bcm2837-rpi-3-b.dtb" raspi.dtb
	dma=$(fdtget -l raspi.dtb /soc | grep @7e007000)
	fdtput -t s raspi.dtb /soc/serial@7e201000 status disabled
	"${put[@]}" -t s compatible linux,sbdpd
	"${put[@]}" -t u dmas "$(fdtget raspi.dtb "/soc/$dma" phandle)" 0
	"${put[@]}" -t s dma-names tx
	"${put[@]}" -t x linux,fifo-address 0 7e201000
	"${put[@]}" -t u linux,fifo-width 4
	"${put[@]}" linux,wait-on-underrun
}

# This machine cannot power off, so QEMU is stopped once the guest has had its last word.
boot() {
	local qemu

	: >console
	timeout 600 qemu-system-aarch64 -M raspi3b -display none -monitor none -no-reboot \
		-kernel "$linux/vmlinuz" -dtb raspi.dtb -initrd initramfs \
		-serial file:fifo -serial file:console \
		-append "earlycon=uart8250,mmio32,0x3f215040 keep_bootcon $KERNEL_OPTIONS" &
	qemu=$!
	while kill -0 "$qemu" && ! grep -aqE 'sbdpd-guest: .*[[:cntrl:]]|end Kernel panic' console; do
		sleep 1
	done 2>/dev/null
	kill "$qemu" 2>/dev/null || true
	wait "$qemu" || true
}

streams() {
	guest_prepare arm64 "$1"
	guest_make modules command
	guest_stage "$PWD/root"
	make_workload
	make_tree
	cp ./*.sigmf-* profile.json root/root/
	echo sbdpd >root/etc/modules
	: >root/etc/console-only
	cat >root/command <<-'EOF'
		set -e
		cd /root
		sbdpd load -q profile.json
		sbdpd send -q --cc1 a.sigmf-meta --cc2 b.sigmf-meta
		grep -B 9 predistorter /sys/kernel/debug/dmaengine/summary
		cd /sys/class/sbdpd/sbdpd0/statistics
		grep . *
		[ "$(cat dma_errors)" = 0 ]
	EOF
	guest_pack initramfs
	boot
	sed -n 's/.*sbdpd-output: //p' console | uniq
	guest_verdict console
	expect_text console 3f007000.dma

	# The UART keeps the low byte of each 32-bit word, which is the low byte of I.
	[[ -s fifo ]]
	od -An -v -tx1 -w1 fifo >received
	od -An -v -tx1 -w4 expected.raw | cut -c1-3 | cmp - received
	echo "$(stat -c %s fifo) samples match"
}

linux_6_1_streams_what_apply_writes() { streams 6.1; }
linux_6_12_streams_what_apply_writes() { streams 6.12; }

need dts
build_command
ktap_run linux_6_1_streams_what_apply_writes linux_6_12_streams_what_apply_writes
