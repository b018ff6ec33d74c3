################################################################################
#
# sbdpd-module
#
################################################################################

# SPDX-License-Identifier: GPL-2.0-only

SBDPD_MODULE_SITE = $(BR2_EXTERNAL_SBDPD_PATH)/..
SBDPD_MODULE_SITE_METHOD = local
SBDPD_MODULE_OVERRIDE_SRCDIR_RSYNC_EXCLUSIONS = --exclude /build
SBDPD_MODULE_LICENSE = GPL-2.0
SBDPD_MODULE_LICENSE_FILES = COPYING LICENSES/GPL-2.0-only.txt

define SBDPD_MODULE_INSTALL_INIT_SYSV
	$(INSTALL) -D -m 0755 $(SBDPD_MODULE_PKGDIR)/S22sbdpd $(TARGET_DIR)/etc/init.d/S22sbdpd
endef

ifeq ($(BR2_LINUX_KERNEL),y)

# The driver of the board's DMA controller selects DMA_ENGINE.
define SBDPD_MODULE_LINUX_CONFIG_FIXUPS
	$(call KCONFIG_ENABLE_OPT,CONFIG_NET)
	$(call KCONFIG_ENABLE_OPT,CONFIG_IIO)
	$(call KCONFIG_ENABLE_OPT,CONFIG_IIO_BUFFER)
	$(call KCONFIG_ENABLE_OPT,CONFIG_DMADEVICES)
	$(call KCONFIG_ENABLE_OPT,CONFIG_KERNEL_MODE_NEON)
endef

$(eval $(kernel-module))

else

SBDPD_MODULE_DEPENDENCIES += host-kmod
SBDPD_MODULE_KERNEL_DIR = $(call qstrip,$(BR2_PACKAGE_SBDPD_MODULE_KERNEL_DIR))
SBDPD_MODULE_MAKE_OPTS = KDIR=$(SBDPD_MODULE_KERNEL_DIR) ARCH=$(KERNEL_ARCH) \
	CROSS_COMPILE=$(TARGET_CROSS) O=build

ifeq ($(BR2_PACKAGE_SBDPD_MODULE)$(BR_BUILDING):$(SBDPD_MODULE_KERNEL_DIR),yy:)
$(error Buildroot builds no kernel here, so set BR2_PACKAGE_SBDPD_MODULE_KERNEL_DIR)
endif

define SBDPD_MODULE_BUILD_CMDS
	$(TARGET_MAKE_ENV) $(MAKE) -C $(@D) $(SBDPD_MODULE_MAKE_OPTS) modules
endef

# The kernel skips depmod in a tree without System.map, and then modprobe would find nothing.
define SBDPD_MODULE_INSTALL_TARGET_CMDS
	$(TARGET_MAKE_ENV) $(MAKE) -C $(@D) $(SBDPD_MODULE_MAKE_OPTS) DESTDIR=$(TARGET_DIR) \
		INSTALL_MOD_STRIP=1 modules_install
	for folder in $(TARGET_DIR)/lib/modules/*; do \
		$(HOST_DIR)/sbin/depmod -b $(TARGET_DIR) $${folder##*/} || exit; \
	done
endef

endif

$(eval $(generic-package))
