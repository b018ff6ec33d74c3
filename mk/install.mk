# SPDX-License-Identifier: GPL-2.0-only
# Installation and Debian packages.

PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
DATADIR ?= $(PREFIX)/share
SYSCONFDIR ?= $(if $(filter /usr,$(PREFIX)),,$(PREFIX))/etc
UNITDIR ?= $(PREFIX)/lib/systemd/system
UDEVDIR ?= $(PREFIX)/lib/udev/rules.d
DKMSDIR ?= $(PREFIX)/src/sbdpd-$(VERSION)

MODULE_SOURCES = Kbuild $(shell find kernel uapi -name '*.[ch]' ! -name '*.mod.c' \
	-o -name Kbuild -o -name '*.mk')
# The manual's pages, and every picture and file that they link to.
LINK_PATTERN := \]\(\K[^)\#:]+(?=[)\#])
links = $(shell grep -ohP '$(LINK_PATTERN)' $(1))
PAGES = $(wildcard docs/*.md)
MANUAL = $(sort README.md $(PAGES) $(call links,README.md) \
	$(patsubst docs/../%,%,$(addprefix docs/,$(call links,$(PAGES)))))
TRACK_CONF = "$(DESTDIR)$(SYSCONFDIR)/sbdpd/track.conf"

# $(call put,FOLDER,FILES[,MODE]), the same keeping the files' folders, and $(call fill,TEMPLATE,PATH)
put = install -D -m $(or $(3),644) -t "$(DESTDIR)$(1)" $(2)
put_tree = for file in $(2); do install -D -m 644 $$file "$(DESTDIR)$(1)/$$file" || exit; done
fill = sed $(foreach name,VERSION PACKAGES PREFIX BINDIR LIBDIR INCLUDEDIR SYSCONFDIR,$\
	-e 's|@$(name)@|$($(name))|g' ) $(1) | install -D -m 644 /dev/stdin "$(DESTDIR)$(2)"

.PHONY: install install-library install-command install-manual install-dkms deb
install: install-library install-command install-dkms
	$(if $(DESTDIR),,@[ "$$(id -u)" != 0 ] || ldconfig)

install-library: all
	install -D -m 644 $(O)/$(SONAME) "$(DESTDIR)$(LIBDIR)/libsbdpd.so.$(VERSION)"
	ln -sf libsbdpd.so.$(VERSION) "$(DESTDIR)$(LIBDIR)/$(SONAME)"
	ln -sf $(SONAME) "$(DESTDIR)$(LIBDIR)/libsbdpd.so"
	$(call put,$(LIBDIR),$(O)/libsbdpd.a)
	$(call put,$(INCLUDEDIR)/sbdpd,lib/include/sbdpd/*.h)
	$(call put,$(INCLUDEDIR)/linux,uapi/linux/*.h)
	$(call fill,lib/sbdpd.pc.in,$(LIBDIR)/pkgconfig/sbdpd.pc)
	$(call put,$(DATADIR)/sbdpd,uapi/sbdpd.yaml)
	$(call put,$(DATADIR)/doc/sbdpd/examples,examples/*.c)

# The command writes its own manual, which a foreign one cannot do here.
install-command: all $(if $(CROSS_COMPILE),,install-manual)
	$(call put,$(BINDIR),$(O)/sbdpd,755)
	$(call fill,tools/system/sbdpd-track.service.in,$(UNITDIR)/sbdpd-track.service)
	$(call put,$(UDEVDIR),tools/system/60-sbdpd.rules)
	test -e $(TRACK_CONF) || install -D -m 644 tools/system/track.conf $(TRACK_CONF)
	$(call put,$(DATADIR)/sbdpd/dts,kernel/dts/*.dtso kernel/dts/bindings/*.yaml)
	$(call put,$(DATADIR)/sbdpd/dts,kernel/dts/apply-overlay,755)
	$(call put_tree,$(DATADIR)/doc/sbdpd,$(MANUAL))

install-manual: manual
	$(call put,$(DATADIR)/man/man1,$(O)/man/*.1)
	install -D -m 644 $(O)/sbdpd.bash "$(DESTDIR)$(DATADIR)/bash-completion/completions/sbdpd"

install-dkms:
	$(call put_tree,$(DKMSDIR),$(MODULE_SOURCES))
	$(call fill,kernel/dkms.conf.in,$(DKMSDIR)/dkms.conf)

# From a copy, so that debhelper leaves nothing in the tree.
deb: need-build+libraries+deb
	rm -rf $(O)/deb
	mkdir -p $(O)/deb/source
	cp -a $(filter-out build $(firstword $(subst /, ,$(O))),$(wildcard *)) $(O)/deb/source
	cd $(O)/deb/source && env -u MAKEFLAGS -u MAKELEVEL -u O dpkg-buildpackage -b -us -uc
	rm -rf $(O)/deb/source
	lintian --fail-on error,warning $(O)/deb/*.changes
	@ls $(O)/deb/*.deb

EXAMPLES := $(patsubst %.c,$(O)/%,$(wildcard examples/*.c))
$(EXAMPLES): $(O)/%: $(O)/obj/%.o $(O)/libsbdpd.a
	@mkdir -p $(@D)
	$(LINK)

.PHONY: examples
examples: $(EXAMPLES)
