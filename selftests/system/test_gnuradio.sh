#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# The Python examples run on this machine and send to one guest's iiod, whose DAC must get the bytes
# of "sbdpd apply". Unless pyadi-iio is installed, $SBDPD_PYADI must name a tree of its source.
# shellcheck source=selftests/system/common.sh
. "$(dirname "$0")/common.sh"

examples=$top/examples
pyadi=${SBDPD_PYADI:+$(realpath -m "$SBDPD_PYADI")}
# The examples write a rate as Python prints a float, so the driver sees this very text.
rate=480000.0
# 20 ms hold whole cycles of both offsets, so they are a lap. They fill no whole buffers.
samples=9600 padded_samples=12288
lap_bytes=$((samples * 16 * 4))

# Debian's modules are for Debian's Python, whatever is first on the PATH.
python() {
	HOME=$PWD PYTHONPATH=$pyadi /usr/bin/python3 -B "$@"
}

# apply NAME [OPTION]...: the DAC stream for NAME1.cf32 and NAME2.cf32.
apply() {
	sbdpd apply -q --cc1 "$1"1.cf32 --cc2 "$1"2.cf32 --input-rate "$rate" \
		--profile profile.json -o - "${@:2}"
}

make_references() {
	local n

	for n in 1 2; do
		sbdpd generate -q --seed "$n" --bw 270k --rate "$rate" --duration 20ms \
			-o "cc$n.cf32"
		cp "cc$n.cf32" "padded$n.cf32"
		truncate -s $((padded_samples * 8)) "padded$n.cf32"
		cat "cc$n.cf32"{,,,} >"repeated$n.cf32"
	done
	sbdpd learn -q --cc1 cc1.cf32 --cc2 cc2.cf32 --input-rate "$rate" --carrier-rate "$rate" \
		--f1 700k --f2 -850k --rate 7.68M --amplifier ninth -o profile.json >/dev/null
	apply padded >stream.raw
	apply padded --bands none >plain.raw
	# The first lap rises from silence, and the tail follows the last.
	apply repeated >repeated.raw
	dd if=repeated.raw of=laps.raw bs="$lap_bytes" skip=1 count=3 status=none
}

start_guest() {
	local port

	port=$(python -c 'import socket
print(socket.create_server(("127.0.0.1", 0)).getsockname()[1])') || exit
	uri=ip:127.0.0.1:$port
	cp "$top/selftests/system/recipes-guest.sh" "$share"
	{
		vm --forward "$port" --share "$share" --timeout 1800 -- 'sh /share/recipes-guest.sh'
		echo $? >"$share/verdict"
	} >"$share/guest.log" 2>&1 & # unchecked: the verdict has its status
}

stop_guest() {
	: >"$share/quit"
	wait
}

# guest COMMAND: its output and status.
guest() {
	echo "$1" >"$share/next"
	mv "$share/next" "$share/command"
	while [[ -e $share/command ]]; do
		[[ ! -e $share/verdict ]] || fail "the guest has ended: $(<"$share/guest.log")"
		sleep 0.1
	done
	cat "$share/output"
	return "$(<"$share/status")"
}

# patiently COMMAND...: its status, with its messages in "errors". libiio gives up after 5 s, which
# GNU Radio cannot change, and a busy host can stall a guest for longer. Only that earns a new try.
patiently() {
	local try status stalled='timed out|Broken pipe|create buffer: -(110|32)|create context'

	for try in 1 2 3 4 5; do
		status=0
		"$@" 2>errors || status=$?
		cat errors
		((status)) || break
		grep -qE "$stalled" errors || break
		echo "try $try timed out"
	done
	return "$status"
}

# send PROGRAM...: the DAC's whole stream in dac.raw.
send() {
	guest "await is_idle && record $((100 * lap_bytes))" || return
	python "$@" || return
	guest recording >dac.raw
}

# hold BYTES PROGRAM...: so much of the DAC's stream in dac.raw, while the program waits for Enter.
hold() {
	guest "await is_idle && record $1" || return
	[[ -p enter ]] || mkfifo enter
	python "${@:2}" <>enter | {
		read -r || return
		trap 'echo 1<>enter' EXIT
		guest recording >dac.raw
	}
}

# expect_stream EXAMPLE
expect_stream() {
	patiently send "$examples/$1" "$uri" "$rate" "$share"/cc{1,2}.cf32
	cmp "$share/stream.raw" dac.raw
}

# expect_loop EXAMPLE [OPTION]...
expect_loop() {
	patiently hold $((3 * lap_bytes)) "$examples/$1" "${@:2}" \
		"$uri" "$rate" "$share"/cc{1,2}.cf32
	cmp "$share/laps.raw" dac.raw
	guest 'await is_idle'
}

# expect_rate_refused EXAMPLE
expect_rate_refused() {
	local counter='cat /sys/class/sbdpd/sbdpd0/statistics/samples_in'

	guest "$counter" >before
	expect_status 1 patiently python "$examples/$1" "$uri" 960e3 "$share"/cc{1,2}.cf32
	expect_text errors "cannot set 960000.0 S/s, where the plan has 480000"
	guest "$counter" | diff before -
}

need_pyadi() {
	[[ $pyadi ]] || python -c 'import adi' 2>/dev/null ||
		skip "pyadi-iio is not installed, and SBDPD_PYADI names no tree of its source"
}

the_profile_predistorts() {
	cd "$share"
	[[ $(wc -c <plain.raw) == $(wc -c <stream.raw) ]]
	expect_status 1 cmp -s plain.raw stream.raw
}

gnuradio_sends_what_apply_does() {
	expect_stream gnuradio_sink.py
}

gnuradio_refuses_another_rate() {
	expect_rate_refused gnuradio_sink.py
}

send_into_a_fault() {
	guest 'await is_idle && fail_transfers 1' || return
	python "$examples/gnuradio_sink.py" "$uri" "$rate" "$share"/cc{1,2}.cf32
}

gnuradio_reports_a_failed_write() {
	trap 'guest "fail_transfers 0"' EXIT
	expect_status 1 patiently send_into_a_fault
	expect_text errors "of $padded_samples samples were sent"
}

libiio_refuses_a_cyclic_buffer() {
	expect_status 1 patiently iio_writedev -u "$uri" -c sbdpd0 </dev/null
	expect_text errors "Operation not permitted"
}

libiio_loops_what_apply_does() {
	expect_loop libiio_loop.py
}

# The DAC's two streams in first.raw and second.raw, each taken while the buffer is still enabled.
send_two_bursts() {
	guest "await is_idle && record $lap_bytes" || return
	[[ -p enter ]] || mkfifo enter
	python -c '
import sys, iio, numpy

rows = numpy.column_stack([numpy.fromfile(f"burst{n}.cf32", numpy.complex64) for n in (1, 2)])
burst = numpy.rint(rows.view(numpy.float32) * 32768).astype("<i2")
context = iio.Context(sys.argv[1])
device = context.find_device("sbdpd0")
for channel in device.channels:
    channel.enabled = True
buffer = iio.Buffer(device, len(burst))
for name in "first", "second":
    buffer.write(bytearray(burst.tobytes()))
    buffer.push()
    device.attrs["end_burst"].value = "1"
    print(name, flush=True)
    input()
' "$uri" <>enter | while read -r name; do
		guest "recording && ! is_idle" >"$name.raw" || : >"$name.raw"
		[[ $name == second ]] || guest "record $lap_bytes"
		echo 1<>enter
	done
}

libiio_ends_bursts_shorter_than_a_block() {
	head -c $((100 * 8)) "$share/cc1.cf32" >burst1.cf32
	head -c $((100 * 8)) "$share/cc2.cf32" >burst2.cf32
	ln -s "$share/profile.json" .
	apply burst >expected.raw
	patiently send_two_bursts
	cmp expected.raw first.raw
	cmp expected.raw second.raw
}

libiio_refuses_another_rate() {
	expect_rate_refused libiio_loop.py
}

pyadi_sends_what_apply_does() {
	need_pyadi
	expect_stream pyadi_subclass.py
}

pyadi_loops_what_apply_does() {
	need_pyadi
	expect_loop pyadi_subclass.py --cyclic
}

pyadi_refuses_another_rate() {
	need_pyadi
	expect_rate_refused pyadi_subclass.py
}

# The guest has no AD9361, so the simulated receiver stands in for the two devices that go unused.
a_subclass_of_pluto_sends_composite_input() {
	need_pyadi
	sbdpd apply -q --composite "$share/plain.raw" --input-format cs16 --input-rate 7.68M \
		--profile "$share/profile.json" -o - >expected.raw
	trap 'guest "await is_idle && sbdpd plan -q --input carriers"' EXIT
	guest 'await is_idle && sbdpd plan -q --input composite'
	patiently send -c '
import sys, adi, numpy

class Pluto(adi.Pluto):
    _tx_data_device_name = "sbdpd0"
    _control_device_name = _rx_data_device_name = "sbdpd-sim0-rx"

Pluto(sys.argv[1]).tx(numpy.fromfile(sys.argv[2], "<i2").astype(float).view(complex))
' "$uri" "$share/plain.raw"
	cmp expected.raw dac.raw
}

the_guest_ends_without_a_fault() {
	: >"$share/quit"
	until [[ -s $share/verdict ]]; do
		sleep 0.1
	done
	cat "$share/guest.log"
	[[ $(<"$share/verdict") == 0 ]]
}

need gnuradio
build_command
share=$(mktemp -d) || exit
trap 'stop_guest; rm -rf "$share"' EXIT
# Outside a condition, where "set -e" would do nothing.
(
	set -e
	cd "$share"
	make_references
)
[[ -s $share/laps.raw ]] || exit
start_guest
ktap_run the_profile_predistorts gnuradio_sends_what_apply_does gnuradio_refuses_another_rate \
	gnuradio_reports_a_failed_write libiio_refuses_a_cyclic_buffer \
	libiio_loops_what_apply_does libiio_ends_bursts_shorter_than_a_block \
	libiio_refuses_another_rate pyadi_sends_what_apply_does pyadi_loops_what_apply_does \
	pyadi_refuses_another_rate a_subclass_of_pluto_sends_composite_input \
	the_guest_ends_without_a_fault
