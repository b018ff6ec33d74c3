#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# What each release offered is still there. See docs/compatibility.md.
# shellcheck source=selftests/system/common.sh
. "$(dirname "$0")/common.sh"

guard=$top/selftests/released tree=$top built=$build
releases=("$guard"/[0-9]*)
# shellcheck source=selftests/released/host.sh
. "$guard/host.sh"

# judge FILE
judge() {
	local release

	for release in "${releases[@]}"; do
		expect_facts "$release/$1" "$1"
	done
}

needs_a_description() {
	[[ -e ${releases[0]}/library-$machine.abi ]] || skip "no release is described for $machine"
}

functions_and_their_types_stay() {
	local release

	needs_a_description
	public_abi >now.abi
	for release in "${releases[@]}"; do
		abidiff --no-default-suppression --no-added-syms "$release/library-$machine.abi" \
			now.abi >&2 || fail "that breaks $release/library-$machine.abi"
	done
}

# What was released without a version has the first one.
symbols_keep_their_versions() {
	symbol_facts | sed 'p; s/@SBDPD_0\.1$//' >symbols.txt
	judge symbols.txt
}

structures_keep_their_layout() {
	needs_a_description
	describe layouts >"layouts-$machine.txt"
	judge "layouts-$machine.txt"
}

headers_keep_their_names() {
	describe names >names.txt
	judge names.txt
}

constants_keep_their_values() {
	describe constants >constants.txt
	judge constants.txt
}

the_netlink_spec_stays() {
	describe netlink >netlink.txt
	judge netlink.txt
}

flags_and_config_keys_stay() {
	describe flags >flags.txt
	judge flags.txt
}

json_keys_and_types_stay() {
	json_facts_on_files >json.txt
	judge json.txt
}

every_json_report_is_recorded() {
	local release subcommand count=0

	for release in "${releases[@]}"; do
		while read -r subcommand; do
			grep -q "^$subcommand " "$release"/{,device-}json.txt ||
				fail "$release has no JSON of $subcommand"
			count=$((count + 1))
		done < <(sed -n 's/ --json takes no value//p' "$release/flags.txt")
	done
	((count)) || fail "no subcommand has --json"
}

saved_files_open_whole() {
	local release

	build_program "$built/libsbdpd.so.0"
	for release in "${releases[@]}"; do
		values_facts "$release" >values.txt
		expect_facts "$release/values.txt" values.txt
	done
}

saved_profiles_give_the_same_samples() {
	local release

	for release in "${releases[@]}"; do
		apply_facts "$release" >apply.txt
		expect_facts "$release/apply.txt" apply.txt
	done
}

# Release 0.1.0 had no symbol versions. The linker takes no more than names from a library, so
# empty functions make the same program as that release did. This one asks for all of them.
a_program_linked_without_versions_runs() {
	local first=$guard/0.1.0

	cp "$first/symbols.txt" symbols
	sed 's/.*/void &(void) {}/' symbols | cc -shared -fPIC -Wl,-soname,libsbdpd.so.0 -o old.so -xc -
	sed 's/.*/void &(void); void (*use_&)(void) = &;/' symbols | cc -c -fPIC -o all.o -xc -
	build_program all.o ./old.so
	readelf -V program >versions
	expect_status 1 grep SBDPD versions
	LD_BIND_NOW=1 values_facts "$first" >values.txt 2>complaints || fail "$(<complaints)"
	diff /dev/null complaints
	expect_facts "$first/values.txt" values.txt
}

public_headers() {
	(cd "$tree/lib/include" && ls sbdpd/*.h && cd "$tree/uapi" && ls linux/*.h)
}

# compile c|c++ ARGUMENT...: the source is on standard input.
compile() {
	local compiler=(cc -std=c11 -pedantic)

	[[ $1 == c ]] || compiler=(c++ -std=c++11)
	"${compiler[@]}" -Wall -Wextra -Wshadow -Werror -I"$tree/lib/include" -I"$tree/uapi" \
		-x "$1" - -x none "${@:2}"
}

each_header_compiles_alone() {
	local header language

	public_headers >headers
	while read -r header; do
		for language in c c++; do
			printf '#include <%s>\nint after;\n' "$header" | compile "$language" -fsyntax-only ||
				fail "$header does not compile as $language"
		done
	done <headers
}

# The program takes the address of every function that the headers declare.
all_headers_compile_together_and_link() {
	local order language

	cat "$tree"/lib/include/sbdpd/*.h | tr '\n' ' ' |
		grep -oP 'SBDPD_API [\w\s*]*?\Ksbdpd_\w+(?=\()' |
		sed 's/.*/__typeof__(&) *use_& = &;/' >uses
	for order in cat tac; do
		{
			public_headers | $order | sed 's/.*/#include <&>/'
			cat uses - <<-'EOF'
				static void on_event(void *context, const struct sbdpd_event *event)
				{
					*(int *)context = event->kind;
				}
				int main(void)
				{
					static struct sbdpd_learn_options options;

					options.on_event = on_event;
					return !options.on_event || SBDPD_EVENT_ADDED || !*sbdpd_version();
				}
			EOF
		} >source
		for language in c c++; do
			compile "$language" -o together "$built/libsbdpd.so.0" <source
			LD_LIBRARY_PATH=$built ./together
		done
	done
}

each_sbdpd_event_works_with_its_own_header() {
	local language

	for language in c c++; do
		compile "$language" -fsyntax-only <<-'EOF'
			#include <linux/sbdpd.h>
			enum sbdpd_event event = SBDPD_EVENT_UNDERRUN;
		EOF
		compile "$language" -fsyntax-only <<-'EOF'
			struct sbdpd_event;
			double level(const struct sbdpd_event *event);
			#include <sbdpd/learner.h>
			double level(const struct sbdpd_event *event) { return event->level_dbc; }
		EOF
	done
}

# The rest test the guard itself, on a copy of the tree and of its build.

scratch_copy() {
	mkdir -p copy/build/obj
	cp -a "$top"/{Makefile,kernel,lib,mk,tools,uapi} copy
	cp -a "$build"/obj/{kernel,lib,tools} copy/build/obj
	tree=$PWD/copy built=$PWD/copy/build
	# The lists of dependencies name each object by the path that it was built under.
	find "$built" -name '*.d' -exec sed -i '1s|^[^ ]*/obj/|build/obj/|' {} +
}

# mutate PATH TEXT REPLACEMENT: a basic regular expression, in whichever files hold it.
mutate() {
	grep -rlZ -e "$2" "$tree/$1" | xargs -0r sed -i "s|$2|$3|" || fail "$1 does not hold $2"
}

rebuild() {
	make -s -C "$tree" -j"${JOBS:-$(nproc)}" O=build CFLAGS='-O0 -g' "${@/#/build/}"
}

# expect_caught TEST TEXT: the subshell is no condition, so that "set -e" holds inside it.
expect_caught() {
	local status

	set +e
	(
		set -e
		"$1"
	) >caught 2>&1
	status=$?
	set -e
	((status)) || fail "$1 did not notice"
	expect_text caught "$2"
}

a_removed_function_is_caught() {
	needs_a_description
	scratch_copy
	mutate lib/libsbdpd.map 'sbdpd_profile_match;' ''
	rebuild libsbdpd.so.0
	expect_caught functions_and_their_types_stay '1 Removed'
	expect_text caught sbdpd_profile_match
	expect_caught symbols_keep_their_versions sbdpd_profile_match
	expect_caught a_program_linked_without_versions_runs 'undefined symbol: sbdpd_profile_match'
}

a_grown_structure_is_caught() {
	needs_a_description
	scratch_copy
	mutate lib/include '^struct sbdpd_fit_options {' '& double extra;'
	mutate uapi/linux '__u32 epoch;' '& __u32 extra;'
	rebuild libsbdpd.so.0
	expect_caught functions_and_their_types_stay "'double extra'"
	expect_caught structures_keep_their_layout 'sbdpd_sim_tuning has 32 bytes'
}

a_renamed_flag_and_a_lost_json_key_are_caught() {
	scratch_copy
	mutate tools '("papr",' '("crest",'
	mutate tools '"rms_amplitude"' '"rms"'
	rebuild sbdpd
	expect_caught flags_and_config_keys_stay 'generate --papr takes a value'
	expect_text caught 'generate --papr is a config key'
	expect_caught json_keys_and_types_stay 'fit .rms_amplitude real'
}

changed_numbers_are_caught() {
	scratch_copy
	mutate uapi/sbdpd.yaml '^\( *\)- name: chip-shift' '&\n\1  value: 9'
	mutate uapi/linux 'SBDPD_A_PILOT_CHIP_SHIFT,' 'SBDPD_A_PILOT_CHIP_SHIFT = 9,'
	mutate uapi/linux '0xbd, 0x11' '0xbd, 0x12'
	mutate kernel/engine/params.h 0x85ebca6bU 0x85ebca6dU
	mutate kernel/engine/params.h SBDPD_BAND_K SBDPD_K
	expect_caught the_netlink_spec_stays 'attribute pilot.chip-shift = 4'
	expect_caught constants_keep_their_values 'SBDPD_A_PILOT_CHIP_SHIFT = 4'
	expect_text caught SBDPD_SIM_GET_TUNING
	expect_caught headers_keep_their_names 'sbdpd/params.h gives SBDPD_BAND_K'
	mutate kernel/engine/params.h '\<SBDPD_K\>' SBDPD_BAND_K
	built=$build
	expect_caught saved_files_open_whole 'no longer true: pilot 0'
}

additions_and_private_changes_pass() {
	needs_a_description
	scratch_copy
	mkdir "$tree/lib/new"
	printf '#include <sbdpd/api.h>\nSBDPD_API int sbdpd_new(void);\n%s\n' \
		'int sbdpd_new(void) { return 0; }' >"$tree/lib/new/new.c"
	echo 'SBDPD_99 { global: sbdpd_new; } SBDPD_0.1;' >>"$tree/lib/libsbdpd.map"
	mutate lib '^struct sbdpd_profile {' '& int extra;'
	mutate lib '^struct sbdpd_amplifier {' '& int extra;'
	find "$tree/lib" -name profile.c -execdir mv profile.c moved.c \;
	rebuild libsbdpd.so.0
	functions_and_their_types_stay
	expect_text now.abi sbdpd_new
	mutate uapi/linux 'SBDPD_A_PILOT_CHIP_SHIFT,' '& SBDPD_A_PILOT_NEW,'
	constants_keep_their_values
}

need build libraries released
make -s -C "$top" -j"${JOBS:-$(nproc)}" O="${SBDPD_BUILD:-build}" all || exit
ktap_run functions_and_their_types_stay symbols_keep_their_versions \
	structures_keep_their_layout headers_keep_their_names \
	constants_keep_their_values the_netlink_spec_stays flags_and_config_keys_stay \
	json_keys_and_types_stay every_json_report_is_recorded saved_files_open_whole \
	saved_profiles_give_the_same_samples a_program_linked_without_versions_runs \
	each_header_compiles_alone all_headers_compile_together_and_link \
	each_sbdpd_event_works_with_its_own_header a_removed_function_is_caught \
	a_grown_structure_is_caught a_renamed_flag_and_a_lost_json_key_are_caught \
	changed_numbers_are_caught additions_and_private_changes_pass
