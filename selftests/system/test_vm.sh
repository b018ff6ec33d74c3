#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# The guest runner itself: other tests are worth only as much as its verdict.
# shellcheck source=selftests/system/common.sh
. "$(dirname "$0")/common.sh"

output_status_and_share_come_back() {
	mkdir 'a share, "odd"'
	head -c 300000 /dev/urandom >'a share, "odd"/in'
	expect_status 7 vm --share 'a share, "odd"' --param sbdpd-sim.radios=2 -- '
		sleep 10000 &
		cat /share/in
		ls /sys/class/sbdpd >/share/devices
		echo complaint >&2
		exit 7' >out 2>err
	cmp out 'a share, "odd"/in'
	expect_text err complaint
	expect_text 'a share, "odd"/devices' sbdpd1
}

a_forwarded_port_reaches_iiod() {
	local port job

	port=$(python3 -c 'import socket; print(socket.create_server(("127.0.0.1", 0)).getsockname()[1])')
	vm --forward "$port" --share . -- '
		iiod 2>/dev/null &
		until netstat -ltn | grep -q :30431; do usleep 50000; done
		: >/share/listening
		until [ -e /share/done ]; do usleep 50000; done' &
	job=$!
	until [[ -e listening ]]; do
		kill -0 "$job"
		sleep 0.1
	done
	iio_info -u "ip:127.0.0.1:$port" >out 2>&1 || cat out
	: >"done"
	wait "$job"
	expect_text out "iio:device0: sbdpd"
	expect_status 125 vm --forward 65536 -- true 2>err
	expect_text err "there is no port 65536"
}

a_kernel_warning_fails() {
	expect_status 125 vm -- 'echo "<4>WARNING: CPU: 0 PID: 1 at a test" >/dev/kmsg' 2>err
	expect_text err "the kernel reported a fault"
}

a_hang_fails() {
	expect_status 125 vm --timeout 10 -- 'sleep 10000' 2>err
	expect_text err "the guest hung"
}

other_systems_get_a_list_of_packages() {
	echo ID=fedora >os-release
	OS_RELEASE=$PWD/os-release "$top/mk/need" libraries x86_64 2>err
	expect_text err "dnf install jansson-devel"
}

need unit
ktap_run output_status_and_share_come_back a_forwarded_port_reaches_iiod a_kernel_warning_fails \
	a_hang_fails other_systems_get_a_list_of_packages
