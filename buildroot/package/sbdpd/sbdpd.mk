################################################################################
#
# sbdpd
#
################################################################################

# SPDX-License-Identifier: GPL-2.0-only

SBDPD_SITE = $(BR2_EXTERNAL_SBDPD_PATH)/..
SBDPD_SITE_METHOD = local
# What was built for the host must not pass for the board's.
SBDPD_OVERRIDE_SRCDIR_RSYNC_EXCLUSIONS = --exclude /build
SBDPD_LICENSE = GPL-2.0 (command), LGPL-2.1+ (library)
SBDPD_LICENSE_FILES = COPYING LICENSES/GPL-2.0-only.txt LICENSES/LGPL-2.1-or-later.txt
SBDPD_DEPENDENCIES = host-pkgconf jansson kissfft libiio libmnl
SBDPD_INSTALL_STAGING = YES

SBDPD_MAKE_OPTS = $(TARGET_CONFIGURE_OPTS) CROSS_COMPILE=$(TARGET_CROSS) O=build PREFIX=/usr

define SBDPD_BUILD_CMDS
	$(TARGET_MAKE_ENV) $(MAKE) -C $(@D) $(SBDPD_MAKE_OPTS) all
endef

define SBDPD_INSTALL_STAGING_CMDS
	$(TARGET_MAKE_ENV) $(MAKE) -C $(@D) $(SBDPD_MAKE_OPTS) DESTDIR=$(STAGING_DIR) \
		install-library
endef

define SBDPD_INSTALL_TARGET_CMDS
	cp -d $(STAGING_DIR)/usr/lib/libsbdpd.so.* $(TARGET_DIR)/usr/lib/
	$(INSTALL) -D -m 0755 $(@D)/build/sbdpd $(TARGET_DIR)/usr/bin/sbdpd
	$(INSTALL) -D -m 0644 $(@D)/tools/system/track.conf $(TARGET_DIR)/etc/sbdpd/track.conf
endef

ifeq ($(BR2_PACKAGE_SBDPD_TRACK),y)
define SBDPD_INSTALL_INIT_SYSV
	$(INSTALL) -D -m 0755 $(SBDPD_PKGDIR)/S99sbdpd-track \
		$(TARGET_DIR)/etc/init.d/S99sbdpd-track
endef

define SBDPD_INSTALL_INIT_SYSTEMD
	mkdir -p $(TARGET_DIR)/usr/lib/systemd/system
	sed 's|@BINDIR@|/usr/bin|; s|@SYSCONFDIR@|/etc|' $(@D)/tools/system/sbdpd-track.service.in \
		>$(TARGET_DIR)/usr/lib/systemd/system/sbdpd-track.service
endef
endif

ifeq ($(BR2_PACKAGE_HAS_UDEV),y)
define SBDPD_INSTALL_UDEV_RULES
	$(INSTALL) -D -m 0644 $(@D)/tools/system/60-sbdpd.rules \
		$(TARGET_DIR)/usr/lib/udev/rules.d/60-sbdpd.rules
endef
SBDPD_POST_INSTALL_TARGET_HOOKS += SBDPD_INSTALL_UDEV_RULES
endif

$(eval $(generic-package))
