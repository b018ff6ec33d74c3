#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# The runner and both harnesses, on tests that go wrong in every way.
# shellcheck disable=SC2016 source=selftests/ktap.sh
. "$SBDPD_SOURCE/selftests/ktap.sh"

# suite NAME BODY: a script in a copy of the runner's tree.
suite() {
	if [[ ! -d selftests ]]; then
		mkdir -p mk selftests/{system,vm}
		find "$SBDPD_SOURCE/selftests" -maxdepth 1 -type f -exec cp -t selftests {} +
		cp "$SBDPD_SOURCE/selftests/vm/fetch" selftests/vm
		ln -s /bin/true mk/need
		echo all: >Makefile
	fi
	printf '#!/bin/sh\n. "$SBDPD_SOURCE/selftests/ktap.sh"\n%s\n' "$2" >"selftests/system/test_$1.sh"
	chmod +x "selftests/system/test_$1.sh"
}

# verdict PASSED FAILED SUITE...
verdict() {
	SBDPD_BUILD=build expect_status $(($2 > 0)) selftests/check "${@:3}" >out 2>&1
	[[ $(tail -n 1 out) == "$1 passed, $2 failed" ]] || fail "not $1 and $2: $(cat out)"
}

# fails BODY: as a test, beside one that passes.
fails() {
	suite one "good() { true; }; bad() { $1; }; ktap_run bad good"
	verdict 1 1 one
	expect_text out "FAILED one: bad"
}

a_failure_is_named_among_other_suites() {
	suite other 'good() { true; }; ktap_run good'
	fails 'false; true'
	JOBS=2 verdict 2 1 one other
	JOBS=1 verdict 2 1 other one
}

a_failure_in_a_pipe_counts() { fails 'false | cat'; }
a_failure_in_a_substitution_counts() { fails 'text=$(false; echo more)'; }
a_failure_in_a_condition_counts() { fails 'if (fail no); then true; fi'; }
a_failure_in_the_background_counts() { fails '(fail no) & wait'; }
a_status_of_4_is_no_skip() { fails 'sh -c "exit 4"'; }

a_redirected_message_is_kept() {
	fails 'expect_status 1 sh -c "echo its reason | tr a-z A-Z >&2; exit 3" 2>err'
	expect_text out "status 3, not 1"
	expect_text out "ITS REASON"
}

a_script_that_ends_early_fails() {
	suite crash 'good() { true; }; bad() { kill -9 $$; }; ktap_run good bad'
	verdict 1 1 crash
	expect_text out "FAILED crash: test_crash.sh"
	suite silent 'exit 0'
	verdict 0 1 silent
	suite short 'printf "1..2\nok 1 first\n"'
	verdict 1 1 short
	verdict 0 1 missing
}

a_script_that_hangs_fails() {
	suite hang 'slow() { sleep 20; }; ktap_run slow'
	SBDPD_TIMEOUT=1 verdict 0 1 hang
	expect_text out "FAILED hang: test_hang.sh # TIMEOUT"
}

skipping_everything_fails() {
	suite each 'idle() { skip "no need"; }; ktap_run idle'
	suite whole 'skip "no rig"'
	suite other 'good() { true; }; ktap_run good'
	verdict 0 1 each whole
	expect_text out "every test was skipped"
	verdict 1 0 each whole other
	expect_text out "2 skipped"
}

# guest STATUS BODY: a stand-in for a guest, which runs the kernel's runner on one script.
guest() {
	suite guest "$2"
	mkdir -p installed/sbdpd
	cp -r "$kselftest"/{run_kselftest.sh,kselftest} installed
	cp selftests/system/test_guest.sh installed/sbdpd
	echo sbdpd:test_guest.sh >installed/kselftest-list.txt
	# As root, the runner would write to this machine's kernel log.
	sed -i '\|/dev/kmsg|d' installed/run_kselftest.sh
	printf '#!/bin/sh\ninstalled/run_kselftest.sh\nexit %s\n' "$1" >selftests/vm/run
	chmod +x selftests/vm/run
}

a_guest_is_judged_by_its_log_and_its_kernel() {
	guest 0 'good() { true; }; bad() { false; }; ktap_run good bad'
	verdict 1 1 x86_64:6.12
	expect_text out "FAILED x86_64-6.12: bad"
	guest 125 'good() { true; }; ktap_run good'
	verdict 1 1 x86_64:6.12
	guest 0 'good() { true; }; ktap_run good'
	verdict 1 0 x86_64:6.12
}

every_fault_of_a_c_test_is_named() {
	local name faults=(asserts is_nan has_a_failing_helper has_a_failing_child crashes hangs leaks
		overflows exits_with_2)

	suite c 'exec ./faulty'
	cat >helper.c <<-'EOF'
		#include "harness.h"
		void helper(void) { ASSERT_DOUBLE_LE(-34.5, -35); }
	EOF
	cat >faulty.c <<-'EOF'
		#include <math.h>
		#include "unit/setup.h"
		void helper(void);
		TEST_F(unit, passes) { ASSERT_FALSE(mkdir("new", 0700)); }
		TEST_F(unit, has_a_folder_of_its_own) { ASSERT_FALSE(mkdir("new", 0700)); }
		TEST_F(unit, skips) { SKIP(return, "no need"); }
		TEST_F(unit, asserts) { ASSERT_CONTAINS("hay", "needle"); }
		TEST_F(unit, is_nan) { ASSERT_DOUBLE_GE(NAN, 0); }
		TEST_F(unit, has_a_failing_helper) { helper(); puts("went on"); }
		TEST_F(unit, has_a_failing_child) { if (!fork()) helper(); wait(NULL); }
		TEST_F(unit, crashes) { raise(SIGKILL); }
		TEST_F_TIMEOUT(unit, hangs, 1) { sleep(20); }
		TEST_F(unit, leaks) { for (int i = 0; i < 9; i++) ASSERT_NE(NULL, malloc(7)); }
		TEST_F(unit, overflows) { char *volatile one = malloc(1); one[1] = 0; free(one); }
		TEST_F(unit, exits_with_2) { exit(2); }
		TEST_HARNESS_MAIN
	EOF
	cc -w -D_GNU_SOURCE -fsanitize=address -include sys/stat.h -I"$SBDPD_SOURCE/selftests" \
		-I"$kselftest" -o faulty faulty.c helper.c selftests/harness.c
	verdict 2 ${#faults[@]} c
	for name in "${faults[@]}"; do
		expect_text out "FAILED c: unit.$name"
	done
	expect_text out "(-34.5) <= -35 (-35)"
	expect_text out "LeakSanitizer: detected memory leaks"
	expect_text out "1 skipped"
	expect_status 1 grep "went on" out
}

lint_finds_checks_that_cannot_fail() {
	local code script=selftests/unit/test_a.sh

	mkdir -p selftests/unit
	for code in 'a && b' $'a "$(x)" &&\n\tb' '! a' 'f() { ! a; b; }' 'a || { b && c; }' \
		'a | grep -q b' '[ -z "$(a)" ]' 'for a in $(b); do c; done' 'diff <(a) <(b)' \
		$'a &\nb' $'cat >guest.sh <<EOF\na && b\nEOF'; do
		echo "$code" >$script
		expect_status 1 python3 "$SBDPD_SOURCE/mk/unfailing.py" $script >found
		expect_text found "$script:"
	done
	printf '%s\n' 'a && b || fail c' '! a || fail b' 'if a && ! b; then c; fi' '[[ a && b ]]' \
		"awk 'a && b'" 'a && return' 'a &' 'job=$!' 'a && b # unchecked: why' >$script
	python3 "$SBDPD_SOURCE/mk/unfailing.py" $script
}

kselftest=$("$SBDPD_SOURCE/selftests/vm/fetch" source)/tools/testing/selftests || exit
ktap_run a_failure_is_named_among_other_suites a_failure_in_a_pipe_counts \
	a_failure_in_a_substitution_counts a_failure_in_a_condition_counts \
	a_failure_in_the_background_counts a_status_of_4_is_no_skip a_redirected_message_is_kept \
	a_script_that_ends_early_fails a_script_that_hangs_fails skipping_everything_fails \
	a_guest_is_judged_by_its_log_and_its_kernel every_fault_of_a_c_test_is_named \
	lint_finds_checks_that_cannot_fail
