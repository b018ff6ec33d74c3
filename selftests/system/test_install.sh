#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# "make install" from a clone of the last commit, which is then removed.
# shellcheck source=selftests/system/common.sh
. "$(dirname "$0")/common.sh"
# shellcheck source=selftests/system/installed.sh
. "$top/selftests/system/installed.sh"

[[ -e $top/.git ]] || skip "this is not a git checkout"
need build libraries installed
root=$(mktemp -d)
trap 'rm -rf "$root"' EXIT
prefix=$root/opt/sbdpd

git clone -q "file://$top" "$root/clone" || exit
make -s -C "$root/clone" -j"${JOBS:-$(nproc)}" install PREFIX=/opt/sbdpd DESTDIR="$root" || exit
rm -rf "$root/clone"
ktap_run "${installed_tests[@]}"
