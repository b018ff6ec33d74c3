# SPDX-License-Identifier: GPL-2.0-only
# "make lint" checks the tree; FILES='a.c b.sh' only those. What has passed is not checked again.

LINT := $(O)/lint
FETCH := selftests/vm/fetch

.PHONY: lint lint-files lint-includes lint-modules
lint: need-build+libraries+guest+lint+bench
	@$(MAKE) -s -k $(PARALLEL) -Otarget O=$(LINT) WERROR=1 LINUX=$$($(FETCH) source) lint-files
	@echo "lint: clean"

ifdef LINUX
FILES ?= $(shell find * .ci -name build -prune -o -path 'debian/*/*' -prune -o -type f -print)
C_FILES := $(filter %.c %.h,$(FILES))
SHELL_FILES := $(sort $(filter %.sh,$(FILES)) \
	$(shell grep -lE '^#!/bin/(busybox )?(ba)?sh' $(FILES) /dev/null))
MODULE_FILES := $(filter-out kernel/engine/%,$(filter kernel/%,$(C_FILES)))
# The build's own sources; each of the others has its flags in the makefile that builds it.
BUILT := $(filter $(FILES),$(LIB_SOURCES) $(TOOL_SOURCES) $(ENGINE_SOURCES) \
	$(wildcard selftests/*.c selftests/unit/*.c selftests/kernel/*.c examples/*.c))
TIDIED := $(filter-out $(MODULE_FILES),$(filter %.c,$(FILES)))

lint-files: $(C_FILES:%=$(O)/%.checkpatch) $(TIDIED:%=$(O)/%.tidy) $(call objects,$(BUILT)) \
	$(SHELL_FILES:%=$(O)/%.shellcheck) $(patsubst %,$(O)/%.mypy,$(filter %.py,$(FILES))) \
	$(if $(C_FILES),lint-includes) $(if $(filter kernel/% uapi/%,$(C_FILES)),lint-modules)

lint-includes:
	/usr/bin/python3 mk/includes.py

passed = mkdir -p $(@D) && touch $@

# Outside the kernel its macros and types do not exist.
CHECKPATCH = --ignore PREFER_DEFINED_ATTRIBUTE_MACRO,PREFER_KERNEL_TYPES,STRCPY,STRNCPY \
	--ignore ARRAY_SIZE,VOLATILE,PREFER_FALLTHROUGH,SSCANF_TO_KSTRTO,NON_OCTAL_PERMISSIONS \
	--ignore CONST_STRUCT,SYMBOLIC_PERMS
$(MODULE_FILES:%=$(O)/%.checkpatch): CHECKPATCH =
# Only a module outside the kernel's tree has to know of versions, and only in this file.
$(O)/kernel/compat.h.checkpatch: CHECKPATCH = --ignore LINUX_VERSION_CODE,CONSTANT_COMPARISON
# Help text is wrapped. Only messages need to be found with grep.
$(O)/tools/%.checkpatch: CHECKPATCH += --ignore SPLIT_STRING
# The harness's assertions are two statements each, so they need braces or a do-while.
$(O)/selftests/%.checkpatch: CHECKPATCH += --ignore BRACES,SINGLE_STATEMENT_DO_WHILE_MACRO
# The modules are held to all of --strict, and the rest to its line length.
TOLERATED = $(if $(filter $<,$(MODULE_FILES)),^$$,: CHECK:(?!LONG_LINE))

# In a git checkout, checkpatch would leave a cache of names in the tree.
$(O)/%.checkpatch: export GIT_DIR := /nonexistent
$(O)/%.checkpatch: % .checkpatch.conf
	head -n 1 $< | grep -q SPDX-License-Identifier || { echo "$<:1: no SPDX line"; exit 1; }
	! $(LINUX)/scripts/checkpatch.pl --strict $(CHECKPATCH) -f $< 2>&1 | grep -vP '$(TOLERATED)'
	$(if $(filter %.h,$<),$(LINUX)/scripts/kernel-doc -none -Werror $<)
	$(passed)

TIDY_FLAGS = $(ALL_CPPFLAGS) -Ilib -iquote kernel -iquote tools -Iselftests -std=gnu11 \
	-isystem $(KSELFTEST) $(engine-flags-$(notdir $(<:.c=.o)))
$(O)/selftests/kernel/%.tidy: private PACKAGES += libnl-genl-3.0
$(O)/kernel/engine/neon.c.tidy: TIDY_FLAGS = --target=aarch64-linux-gnu -ffreestanding \
	-isystem /usr/aarch64-linux-gnu/include
$(O)/kernel/engine/neon.c.tidy: | need-arm64

$(O)/%.tidy: % .clang-tidy
	log=$$(clang-tidy --quiet $< -- $(TIDY_FLAGS) 2>&1) || \
		{ echo "$$log" | grep -E '(error|warning):' || echo "$$log"; exit 1; }
	$(passed)

$(O)/%.shellcheck: % .shellcheckrc
	shellcheck -f gcc $<
	/usr/bin/python3 mk/unfailing.py $<
	$(passed)

$(O)/%.mypy: %
	/usr/bin/python3 -m mypy --strict --cache-dir $(O)/mypy $<
	$(passed)

lint-modules:
	$(foreach kernel,6.1 6.12,$(MAKE) modules MODULES_O=$(O)/modules-$(kernel) W=1 C=1 \
		CF=-Wsparse-error CONFIG_DEBUG_INFO_BTF_MODULES= \
		KDIR=$$($(FETCH) kernel $(NATIVE) $(kernel))/build && \
		mk/no-circles $(O)/modules-$(kernel) &&) true
endif
