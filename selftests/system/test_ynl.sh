#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# uapi/sbdpd.yaml against what is generated from it, what is written by hand, and the driver as the
# kernel's own ynl client sees it.
# shellcheck source=selftests/system/common.sh
. "$(dirname "$0")/common.sh"

python=/usr/bin/python3

the_spec_fits_the_kernels_schema() {
	PYTHONPATH=$source/tools/net/ynl "$python" -B - "$top/uapi/sbdpd.yaml" \
		"$source/Documentation/netlink/genetlink-legacy.yaml" <<-'EOF'
		import sys
		from lib import SpecFamily
		SpecFamily(sys.argv[1], sys.argv[2])
	EOF
}

the_generated_files_are_fresh() {
	env -C "$top" sha256sum --check --quiet mk/netlink.sha256 >&2 || fail 'run "make netlink"'
}

make_netlink_follows_the_spec() {
	cp -r "$top"/{kernel,mk,uapi} .
	sed -i 's/^\( *\)- name: chip-shift/\1- {name: added, type: u32, checks: {max: 77}}\n&/' \
		uapi/sbdpd.yaml
	expect_status 1 sha256sum --check --status mk/netlink.sha256
	"$python" mk/netlink.py "$source"
	sha256sum --check --quiet mk/netlink.sha256
	expect_text uapi/linux/sbdpd.h SBDPD_A_PILOT_ADDED
	grep -q 'SBDPD_A_PILOT_ADDED.*77' kernel/netlink_gen.c
}

# The policies' limits are all that keeps a request inside the driver's arrays.
limits_and_fields_agree_with_the_spec() {
	grep '^#define SBDPD_MAX_QUEUE_BLOCKS' "$top/kernel/queue.h" >queue.h
	"$python" - "$top/uapi/sbdpd.yaml" >checks.h <<-'EOF'
		import re, sys, yaml
		spec = yaml.safe_load(open(sys.argv[1]))
		sets = {s["name"]: s["attributes"] for s in spec["attribute-sets"]}
		upper = lambda name: "SBDPD_" + name.upper().replace("-", "_")
		checks = {f"{s}.{a['name']}": a.get("checks", {}) for s in sets for a in sets[s]}
		for pattern, kind, limit in [
		    (r"device\.(mask|enable|disable)|plan\.separate", "max", "SBDPD_MASK_ALL"),
		    (r"device\..*subbands", "max", "SBDPD_SUBBANDS_ALL"),
		    (r"device\.queue-blocks", "max", "SBDPD_MAX_QUEUE_BLOCKS"),
		    (r"plan\.input", "max", "SBDPD_INPUT_COMPOSITE"),
		    (r"one-carrier\.input", "min", "SBDPD_INPUT_SINGLE"),
		    (r"one-carrier\.input", "max", "SBDPD_INPUT_WIDE"),
		    (r".*oversampling", "max", "SBDPD_MAX_RATIO"),
		    (r".*\.cap", "max", "SBDPD_MAX_CAP"),
		    (r"band\.index|pilot\.band", "max", "SBDPD_BANDS - 1"),
		    (r"band\.order", "max", "SBDPD_MAX_ORDER"),
		    (r"band\.taps", "max", "SBDPD_MAX_TAPS"),
		    (r".*band\.delay-samples", "min", "-SBDPD_MAX_DELAY"),
		    (r".*band\.delay-samples", "max", "SBDPD_MAX_DELAY"),
		    (r"band\.weights", "max-len", "sizeof(MEMBER(band_coeffs, weight))"),
		    (r"subband\.index", "max", "SBDPD_SUBBANDS - 1"),
		    (r"subband\.terms", "max-len", "sizeof(MEMBER(band_terms, term))"),
		]:
		    values = [checks[name][kind] for name in checks if re.fullmatch(pattern, name)]
		    assert values, pattern
		    for value in values:
		        print(f"assert({upper(value) if isinstance(value, str) else value} == {limit});")
		for nest in sets.keys() - {"device"}:
		    struct = {"band": "band_coeffs", "subband": "band_terms", "coeffs": "correction",
		              "one-carrier": "plan"}.get(nest, nest)
		    table = f"sbdpd_{nest.replace('-', '_')}_fields"
		    # A sub-band's index is its place in an array.
		    fields = [a for a in sets[nest] if a["type"][1:] == "32" and a["name"] != "index"]
		    for n, field in enumerate(fields):
		        member = field["name"].replace("-", "_")
		        member = re.sub(r"im(\d+)_(.*)", r"\2[\1 / 2 - 1]", member)
		        member = re.sub(r"^([a-z]+)([12])(\w*)$", r"\1\3[\2 - 1]", member)
		        member = re.sub(r"^(offset_hz|width_hz|oversampling)$", r"\1[0]", member)
		        member = member.replace("peak_of_sum", "peak[SBDPD_PEAK_OF_SUM]")
		        attribute = upper(f"a-{nest}-{field['name']}")
		        print(f"assert({table}[{n}].type == {attribute});")
		        print(f"assert({table}[{n}].offset == OFFSET({struct}, {member}));")
		        print(f"assert(HAS_TYPE(MEMBER({struct}, {member}), __{field['type']}));")
		    print(f"assert(!{table}[{len(fields)}].type);")
	EOF
	cc -I"$top/uapi" -I"$top/kernel/engine" -I. -o checks -xc - <<-'EOF'
		#include <assert.h>
		#include <stddef.h>
		#include <linux/sbdpd.h>
		#include "correction.h"
		#include "queue.h"
		#include "sbdpd_fields.h"
		#define MEMBER(name, member) (((struct sbdpd_##name *)0)->member)
		#define OFFSET(name, member) offsetof(struct sbdpd_##name, member)
		#define HAS_TYPE(value, type) _Generic(value, type: 1, default: 0)
		int main(void)
		{
		#include "checks.h"
		}
	EOF
	./checks
}

# expect_reply COMMAND [ATTRIBUTE]...: the file COMMAND has what the spec lists, but for those.
expect_reply() {
	"$python" - "$top/uapi/sbdpd.yaml" "$@" <<-'EOF'
		import json, sys, yaml
		spec, command, *absent = sys.argv[1:]
		operations = {o["name"]: o for o in yaml.safe_load(open(spec))["operations"]["list"]}
		listed = set(operations[command]["do"]["reply"]["attributes"]) - set(absent)
		if different := listed ^ json.load(open(command)).keys():
		    sys.exit(f"the reply to {command} and the spec differ in {different}")
	EOF
}

ynl_drives_the_family() {
	local library

	library=$("$python" -c 'import sysconfig; print(sysconfig.get_path("stdlib"))')
	cp -r "$source"/tools/net/ynl/{cli.py,lib} "$top/uapi/sbdpd.yaml" .
	cp -r "$("$python" -c 'import yaml; print(yaml.__path__[0])')" .
	cat >guest.sh <<-'EOF'
		set -e
		cd /share
		ynl() { python3 cli.py --spec sbdpd.yaml --no-schema --output-json "$@"; }

		ynl --dump get >dump
		ynl --do set --json '{"id": 1, "plan": {
			"dac-rate-hz": 61440000, "carrier-rate-hz": 1920000, "offset1-hz": 5000000,
			"offset2-hz": -4000000, "width1-hz": 1080000, "width2-hz": 1080000},
			"coeffs": {"peak1": 16384, "peak2": 16384, "cap": 8192, "band": [
			{"index": 1, "order": 3, "taps": 1, "weights": "0000010000000200"}]},
			"mask": 2}' >set
		ynl --do get --json '{"id": 1}' >get
		cat /sys/class/sbdpd/sbdpd1/mask >mask
		ynl --do speed --json '{"duration-ms": 1, "plan": {
			"dac-rate-hz": 30720000, "carrier-rate-hz": 1920000, "offset1-hz": 3000000,
			"offset2-hz": -3000000, "width1-hz": 1080000, "width2-hz": 1080000}}' >speed
		ynl --do set --json '{"id": 1, "queue-blocks": 65}' >refusal || true
		python3 -c '
			from lib import YnlFamily
			listener = YnlFamily("sbdpd.yaml", "")
			listener.ntf_subscribe("monitor")
			YnlFamily("sbdpd.yaml", "").set({"id": 1, "disable": 2})
			listener.check_ntf()
			print(listener.async_msg_queue)' >event
		ynl --do set --json '{"id": 0, "one-carrier-plan": {"dac-rate-hz": 16384000,
			"carrier-rate-hz": 2048000, "offset-hz": -1000, "width-hz": 1536000, "input": 2},
			"correction": {"peak-of-sum": 9000, "subband": [
			{"index": 12, "terms": "01020300000000000000010000000200"}]},
			"subbands": 4096}' >/dev/null
		ynl --do get --json '{"id": 0, "whole": true}' >whole
		ynl --do get --json '{"id": 0}' >too-old || true
	EOF
	vm --share . --with "$python" --with "$library" --param sbdpd-sim.radios=2 -- 'sh /share/guest.sh'
	expect_text dump '"name": "sbdpd0"'
	expect_text dump '"name": "sbdpd1"'
	expect_text set '"generation": 1'
	expect_text event "'event': 'updated'"
	expect_text get '"offset2-hz": -4000000'
	expect_text get '"weights": "0000010000000200"'
	(($(<mask) == 2))
	expect_text speed '"engine-ns"'
	expect_reply get pilot event one-carrier-plan correction
	expect_text whole '"offset-hz": -1000'
	expect_text whole '"terms": "01020300000000000000010000000200"'
	expect_text too-old 'too old'
	mv whole get
	expect_reply get pilot event plan coeffs
	expect_reply set
	expect_reply speed
	expect_text refusal "'bad-attr': '.queue-blocks'"
}

need build ynl
source=$("$top/selftests/vm/fetch" source) || exit
ktap_run the_spec_fits_the_kernels_schema the_generated_files_are_fresh \
	make_netlink_follows_the_spec limits_and_fields_agree_with_the_spec ynl_drives_the_family
