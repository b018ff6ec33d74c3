# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# shellcheck disable=SC2154 # Whoever includes this sets $guard, $tree and $built.
# Describes the sources in $tree and their build in $built; $guard is this folder. The functions
# leave files in the working directory.

# shellcheck source=selftests/released/facts.sh
. "$guard/facts.sh"

machine=$(cc -dumpmachine)
machine=${machine%%-*}

sbdpd() {
	"$built/sbdpd" "$@"
}

describe() {
	PATH=$built:$PATH /usr/bin/python3 "$guard/describe.py" "$@" "$tree"
}

public_abi() {
	/usr/bin/python3 "$guard/public_abi.py" "$built/libsbdpd.so.0" "$tree"/lib/include/sbdpd/*.h
}

# A version is a symbol too, of type A.
symbol_facts() {
	nm -D --defined-only "$built/libsbdpd.so.0" | awk '$2 != "A" { sub(/@@/, "@"); print $3 }'
}

# build_program OBJECT...
build_program() {
	cc -Wall -Werror -I"$tree/lib/include" -I"$tree/uapi" -o program "$guard/program.c" "$@"
}

# values_facts RELEASE: ./program runs with the library in $built.
values_facts() {
	LD_LIBRARY_PATH=$built ./program "$1/profile.json" "$1/amplifier.json"
}

# apply_facts RELEASE: the input is made of integers alone, so it is the same on every machine.
apply_facts() {
	local profile rate_hz

	/usr/bin/python3 - <<-'EOF'
		import hashlib, struct
		for name in "one", "two":
		    noise = struct.unpack("<8192h", hashlib.shake_128(name.encode()).digest(16384))
		    with open(name + ".cs16", "wb") as file:
		        file.write(struct.pack("<8192h", *(value // 4 for value in noise)))
	EOF
	for profile in "$1"/profile*.json; do
		rate_hz=$(sed -n 's/.*"carrier_rate_hz": \([0-9]*\).*/\1/p' "$profile")
		sbdpd apply --quiet --cc1 one.cs16 --cc2 two.cs16 --input-rate "$rate_hz" \
			--profile "$profile" -o dac.cs16
		sha256sum dac*.cs16 | sed "s/^/${profile##*/} /"
		rm dac*.cs16
	done
}

# The subcommands that need a device are in selftests/kernel/test_released.sh.
json_facts_on_files() {
	local carriers=(--cc1 a.sigmf-meta --cc2 b.sigmf-meta)
	local plan=(--rate 7.68M --f1 750k --f2 -750k --bw1 270k --bw2 270k)
	local model=("${carriers[@]}" "${plan[@]}" --amplifier cubic)
	local limits=(--power 23 --limit -10dBm/MHz --own-band 2M:2.5M --isolation 90
		--noise-figure 5)

	report_facts generate --rate 480k --bw 270k --seed 1 -o a.sigmf-meta
	report_facts generate --rate 480k --bw 270k --seed 2 -o b.sigmf-meta
	report_facts spectrum a.sigmf-meta
	report_facts board list
	report_facts apply "${carriers[@]}" "${plan[@]}" --separate im3+ -o separate.sigmf-meta
	report_facts apply "${carriers[@]}" "${plan[@]}" -o tx.sigmf-meta
	report_facts spectrum tx.sigmf-meta
	report_facts fit --tx tx.sigmf-meta --rx tx.sigmf-meta --order 3 --taps 1 --cross 0 -o pa.json
	report_facts learn "${model[@]}" "${limits[@]}" --order 5 --taps 1 -o learnt.json
	report_facts measure "${model[@]}" "${limits[@]}" --profile learnt.json
	# A breach fills the list of them, and has a status of its own.
	sbdpd measure "${model[@]}" --power 23 --limit -90dBm/MHz --json >breach.json 2>breach ||
		(($? == 3))
	json_facts measure breach.json
	report_facts track "${model[@]}" --order 3 --taps 1 --interval 0 --visits 2 --verbose
	report_facts compare "${model[@]}" --methods full-basis:3 --taps 1 --sweep 2
}
