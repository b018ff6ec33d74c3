# SPDX-License-Identifier: GPL-2.0-only
# libiio 1.x has another API, and installs no header for the one that the library uses.

LIBIIO_1 = $(filter-out 0.%,$(shell $(PKG_CONFIG) --modversion libiio 2>/dev/null))

# The library's sources ask, so that "make clean" and the modules need no libiio.
$(LIB_OBJECTS): ALL_CPPFLAGS += $(if $(LIBIIO_1),$(error libsbdpd needs libiio 0.x, and $\
	pkg-config finds $(LIBIIO_1). Install libiio 0.26, and put the folder of its libiio.pc $\
	first in PKG_CONFIG_PATH))
