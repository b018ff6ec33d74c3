# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=dash
# Tests as shell functions, reported by the kernel's ktap_helpers.sh. Define the functions, then
# end with "ktap_run FUNCTION...". Each has a subshell under "set -e" and an empty directory.

# A failure must show from any part of a pipe, which dash cannot do.
# shellcheck disable=SC3040
(set -o pipefail) 2>/dev/null || exec bash "$0" "$@"
# shellcheck disable=SC3040
set -o pipefail
# shellcheck disable=SC3044
[ -z "${BASH_VERSION-}" ] || shopt -s inherit_errexit

# Where a running test keeps its log and the records of fail() and skip().
ktap_records=''

# This fails the test even from a condition, a substitution or a background job. A caller that
# redirects the message may be expecting it, so then it shows only if the test does fail.
fail() {
	printf '%s\n' "$*" >&2
	if ktap_is_logging; then
		: >"$ktap_records/failed"
	elif [ -n "$ktap_records" ]; then
		printf '%s\n' "$*" >>"$ktap_records/redirected"
	fi
	exit 1
}

# Outside a test, this skips the whole script.
skip() {
	if [ -n "$ktap_records" ]; then
		echo "$*" >"$ktap_records/skipped"
	else
		ktap_load
		ktap_print_header
		ktap_skip_all "$*"
	fi
	exit 4
}

# expect_text FILE TEXT
expect_text() {
	[ -n "$2" ] || fail "every file holds the empty text"
	grep -qF -e "$2" "$1" || fail "\"$2\" is not in: $(tail -n 40 "$1")"
}

# expect_status STATUS COMMAND...
expect_status() {
	local ktap_wanted="$1" ktap_got=0 ktap_said=''

	shift
	"$@" || ktap_got=$?
	[ "$ktap_got" != "$ktap_wanted" ] || return 0
	if [ -f /dev/fd/2 ] && ! ktap_is_logging; then
		ktap_said=$(tail -n 40 /dev/fd/2)
	fi
	fail "status $ktap_got, not $ktap_wanted, from: $*${ktap_said:+, which said: $ktap_said}"
}

ktap_is_logging() {
	# shellcheck disable=SC3013
	[ /dev/fd/2 -ef "$ktap_records/log" ]
}

# The kernel's helpers lie beside an installed collection, and otherwise in its source.
ktap_load() {
	local folder

	folder=$(dirname "$0")/..
	if [ ! -e "$folder/kselftest/ktap_helpers.sh" ]; then
		folder=$("$SBDPD_SOURCE/selftests/vm/fetch" source)/tools/testing/selftests || exit 1
	fi
	# shellcheck source=/dev/null
	. "$folder/kselftest/ktap_helpers.sh"
}

# ktap_report NAME STATUS
ktap_report() {
	local status="$2"

	awk '{ print "# " $0 }' "$ktap_records/log"
	[ ! -e "$ktap_records/failed" ] || status=1
	if [ "$status" = 0 ]; then
		ktap_test_pass "$1"
	elif [ "$status" = 4 ] && [ -e "$ktap_records/skipped" ]; then
		sed 's/^/# skipped: /' "$ktap_records/skipped"
		ktap_test_skip "$1"
	else
		[ ! -e "$ktap_records/redirected" ] || sed 's/^/# /' "$ktap_records/redirected"
		ktap_print_msg "the test ended with status $status"
		ktap_test_fail "$1"
	fi
}

ktap_run() {
	set +e
	[ $# != 0 ] || fail "there are no tests"
	ktap_load
	ktap_print_header
	ktap_set_plan $#
	for ktap_test; do
		ktap_records=$(mktemp -d) || exit
		mkdir "$ktap_records/work"
		(
			set -e
			cd "$ktap_records/work"
			"$ktap_test"
		) >"$ktap_records/log" 2>&1
		ktap_report "$ktap_test" $?
		rm -rf "$ktap_records"
	done
	ktap_finished
}
