# SPDX-License-Identifier: GPL-2.0-only
# The driver's kselftests. "make kselftest" and "make kselftest-install" at the top come here, with
# the kernel's tools/testing/selftests as KSELFTEST, and with libsbdpd.a and the helpers as ARCHIVES.

ifndef KSELFTEST
$(error Run "make kselftest" or "make kselftest-install" at the top of the tree)
endif

TEST_GEN_PROGS := $(basename $(sort $(wildcard test_*.c)))
TEST_PROGS := $(sort $(wildcard test_*.sh))
TEST_PROGS_EXTENDED := no_leaks.sh
TEST_FILES := radio.sh one-carrier.json ../ktap.sh ../released
LOCAL_HDRS := $(wildcard *.h ../*.h ../../lib/include/sbdpd/*.h ../../uapi/linux/*.h)

include $(KSELFTEST)/lib.mk

$(TEST_GEN_PROGS): $(ARCHIVES)
