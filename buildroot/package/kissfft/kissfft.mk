################################################################################
#
# kissfft
#
################################################################################

# SPDX-License-Identifier: GPL-2.0-only

KISSFFT_VERSION = 131.1.0
KISSFFT_SITE = $(call github,mborgerding,kissfft,$(KISSFFT_VERSION))
KISSFFT_LICENSE = BSD-3-Clause
KISSFFT_LICENSE_FILES = COPYING LICENSES/BSD-3-Clause
KISSFFT_INSTALL_STAGING = YES

# In a cross build it sets no folders and does not link with libm.
KISSFFT_CONF_OPTS = \
	-DCMAKE_INSTALL_INCLUDEDIR=include \
	-DCMAKE_INSTALL_LIBDIR=lib \
	-DCMAKE_C_STANDARD_LIBRARIES=-lm \
	-DKISSFFT_DATATYPE=float \
	-DKISSFFT_STATIC=$(if $(BR2_STATIC_LIBS),ON,OFF) \
	-DKISSFFT_TEST=OFF \
	-DKISSFFT_TOOLS=OFF

# It would look for a C++ compiler, and never use it.
define KISSFFT_ONLY_C
	$(SED) 's/^project(kissfft /&LANGUAGES C /' $(@D)/CMakeLists.txt
endef
KISSFFT_POST_PATCH_HOOKS += KISSFFT_ONLY_C

$(eval $(cmake-package))
