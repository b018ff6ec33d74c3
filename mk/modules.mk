# SPDX-License-Identifier: GPL-2.0-only
# The kernel modules. For another kernel, give KDIR, and ARCH and CROSS_COMPILE if it is foreign.

KDIR ?= /lib/modules/$(shell uname -r)/build
MODULES_O ?= $(O)/modules/local
KBUILD = $(MAKE) -C $(KDIR) M=$(abspath $(MODULES_O))

# To kbuild, O is where the kernel was built. Even an empty one hides that since 6.13.
modules modules_install: MAKEOVERRIDES := $(filter-out O=%,$(MAKEOVERRIDES))

# Before 6.13 kbuild writes beside the sources, so it is given a tree of links to them.
.PHONY: modules modules_install
modules:
	@test -e $(KDIR)/Makefile || { echo "$(KDIR) holds no kernel headers:" \
		"install them, or name a built kernel tree with KDIR=" >&2; exit 1; }
	@mkdir -p $(MODULES_O)
	@find $(MODULES_O) -xtype l -delete
	@cp -Rsf $(addprefix $(CURDIR)/,Kbuild kernel uapi) $(MODULES_O)
	+$(KBUILD) $(if $(WERROR),KCFLAGS=-Werror) modules

modules_install: modules
	+$(KBUILD) $(if $(DESTDIR),INSTALL_MOD_PATH=$(abspath $(DESTDIR))) modules_install
