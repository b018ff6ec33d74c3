#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# What each release showed of a device is still there. See docs/compatibility.md.
# With SBDPD_RECORD=FOLDER it writes the facts there instead.
# shellcheck disable=SC2119 # The helpers' options are optional.
# shellcheck source=selftests/kernel/radio.sh
. "$(dirname "$0")/radio.sh"
released=$here/released
# shellcheck source=selftests/released/facts.sh
. "$released/facts.sh"

# judge FILE
judge() {
	if [ -n "${SBDPD_RECORD-}" ]; then
		sort -u "$1" >"$SBDPD_RECORD/$1"
		return
	fi
	for release in "$released"/[0-9]*; do
		expect_facts "$release/$1" "$1"
	done
}

# file_facts LABEL FOLDER: all but what the driver core and the IIO core give to every device.
file_facts() {
	(cd "$2" && find . -name 'iio:*' -prune -o -type f -exec stat -c "$1 %n mode %a" {} +) |
		sed 's| \./| |' |
		grep -vE ' (power/|buffer0/|uevent |dev |waiting_for_supplier |current_timestamp_clock )' |
		grep -vE ' buffer/(data_available|direction|enable|length|watermark) '
}

# iio_facts LABEL NAME
iio_facts() {
	node=$(grep -lx "$2" /sys/bus/iio/devices/*/name) || fail "no IIO device is named $2"
	file_facts "$1" "${node%/name}"
	(cd "${node%/name}" && grep . scan_elements/*_index scan_elements/*_type) |
		sed "s/^/$1 /; s/:/ holds /"
}

sysfs_files_and_module_parameters_stay() {
	small_device
	{
		file_facts sbdpd0 /sys/class/sbdpd/sbdpd0
		file_facts module/sbdpd /sys/module/sbdpd/parameters
		file_facts module/sbdpd_sim /sys/module/sbdpd_sim/parameters
		stat -c '%n %F mode %a' /dev/sbdpd0 /dev/sbdpd-sim0
		for folder in /sys/class/sbdpd/sbdpd0/iio:device*; do
			echo "sbdpd0 iio:deviceN/name holds $(cat "$folder/name")"
		done
	} >sysfs.txt
	judge sysfs.txt
}

iio_channels_and_attributes_stay() {
	small_device
	iio_facts carriers sbdpd0 >iio.txt
	iio_facts receiver sbdpd-sim0-rx >>iio.txt
	sbdpd plan --quiet --composite
	iio_facts composite sbdpd0 >>iio.txt
	judge iio.txt
}

# The subcommands that can do without a device are in selftests/released/reports.sh.
json_keys_and_types_stay() {
	small_device
	sbdpd monitor --count 1 --json >event.json 2>ready &
	other=$!
	await "the monitor" grep -q listening ready
	{
		report_facts plan --queue 5
		wait "$other"
		json_facts monitor event.json
		report_facts speed --duration 10ms
		report_facts load "$released/0.1.0/profile-small.json"
		report_facts disable im3-
		report_facts enable im3-
		report_facts show
		report_facts list
		report_facts stats
	} >device-json.txt
	judge device-json.txt
}

ktap_run sysfs_files_and_module_parameters_stay iio_channels_and_attributes_stay \
	json_keys_and_types_stay
