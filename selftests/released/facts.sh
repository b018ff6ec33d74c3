# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=sh
# An interface is described by facts, one on a line. A release's facts must all stay true, and
# others may join them. This file serves the host and the guests, which have only busybox.

# expect_facts RELEASED NOW: a released fact that ends in "null" is kept by any type.
expect_facts() {
	[ -s "$1" ] || fail "$1 holds no facts"
	awk 'FILENAME == ARGV[1] { now[$0]; $NF = "null"; now[$0]; next }
	     !($0 in now) { print "no longer true: " $0; broken = 1 }
	     END { exit broken }' "$2" "$1" >&2 || fail "that breaks $1"
}

# json_facts LABEL FILE: "LABEL .path[].to.key TYPE" for each value in a file of JSON lines.
json_facts() {
	awk -v label="$1" '
	function next_token() {
		sub(/^[ ,:]+/, "", rest)
		if (!match(rest, /^("([^"\\]|\\.)*"|[][{}]|true|false|null|-?[0-9][-+.0-9eE]*)/)) {
			print label ": this is not JSON: " $0 >"/dev/stderr"
			exit 1
		}
		token = substr(rest, 1, RLENGTH)
		rest = substr(rest, RLENGTH + 1)
		return token
	}
	function type_of(first) {
		if (first == "{") return "object"
		if (first == "[") return "array"
		if (first == "null") return "null"
		if (first ~ /^"/) return "string"
		if (first ~ /^[tf]/) return "boolean"
		return first ~ /[.eE]/ ? "real" : "integer"
	}
	function value(path, first,    key) {
		if (path != "" && !seen[path, type_of(first)]++)
			print label, path, type_of(first)
		while (first == "[" && next_token() != "]")
			value(path "[]", token)
		while (first == "{" && next_token() != "}") {
			key = substr(token, 2, length(token) - 2)
			value(path "." key, next_token())
		}
	}
	{ rest = $0; value("", next_token()) }' "$2"
}

# report_facts SUBCOMMAND ARGUMENT...
report_facts() {
	sbdpd "$@" --json --quiet >report.json || fail "status $? from: sbdpd $*"
	json_facts "$1" report.json
}
