# SPDX-License-Identifier: GPL-2.0-only
# The library and the command.

SONAME := libsbdpd.so.0
PACKAGES := libmnl libiio jansson kissfft-float
MACHINE := $(shell $(CC) -dumpmachine 2>/dev/null)

WARNINGS := -Wall -Wextra -Wshadow -Wmissing-prototypes -Wformat=2 -Wno-format-nonliteral \
	-Wno-unused-parameter -Wno-format-truncation $(if $(WERROR),-Werror)
SANITIZERS := $(if $(SANITIZE),-fsanitize=address -fsanitize=undefined -fno-sanitize-recover=all)
ALL_CPPFLAGS = -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -DSBDPD_VERSION='"$(VERSION)"' \
	-Ilib/include -Iuapi $(shell $(PKG_CONFIG) --cflags $(PACKAGES)) $(CPPFLAGS)
ALL_CFLAGS = -std=gnu11 -pthread -fcx-limited-range -fno-math-errno $(WARNINGS) $(SANITIZERS) \
	$(CFLAGS)
ALL_LDLIBS = $(shell $(PKG_CONFIG) --libs $(PACKAGES)) -lm $(LDLIBS)
LINK = $(CC) $(ALL_CFLAGS) $(LDFLAGS) -o $@ $(filter %.o,$^) $(filter %.a,$^) $(ALL_LDLIBS)

objects = $(patsubst %.c,$(O)/obj/%.o,$(1))

ENGINE_ARCH := $(if $(filter x86_64%,$(MACHINE)),x86_64,$(if $(filter aarch64%,$(MACHINE)),arm64,$\
	$(if $(filter arm%hf,$(MACHINE)),arm)))
include kernel/engine/sources.mk
ENGINE_SOURCES := $(addprefix kernel/engine/,$(engine-objects:.o=.c))
$(foreach o,$(engine-objects),$(eval $(O)/obj/kernel/engine/$(o): ALL_CFLAGS += $(engine-flags-$(o))))

LIB_SOURCES := $(wildcard lib/*/*.c lib/learn/*/*.c)
TOOL_SOURCES := $(wildcard tools/*/*.c tools/cmd/*/*.c)
LIB_OBJECTS := $(call objects,$(LIB_SOURCES) $(ENGINE_SOURCES))
TOOL_OBJECTS := $(call objects,$(TOOL_SOURCES))

# Only the library and its tests see its private headers.
$(O)/obj/lib/%.o $(O)/obj/selftests/%.o: ALL_CPPFLAGS += -Ilib -iquote kernel
$(O)/obj/selftests/%.o: ALL_CPPFLAGS += -Iselftests
$(O)/obj/tools/%.o: ALL_CPPFLAGS += -iquote tools
$(LIB_OBJECTS) $(TOOL_OBJECTS): ALL_CPPFLAGS += -include lib/core/compat.h
$(LIB_OBJECTS): ALL_CFLAGS += -fPIC -fvisibility=hidden

$(O)/obj/%.o: %.c
	@mkdir -p $(@D)
	$(CC) $(ALL_CPPFLAGS) $(ALL_CFLAGS) -MMD -MP -c -o $@ $<

$(O)/libsbdpd.a: $(LIB_OBJECTS)
	rm -f $@
	$(AR) rcs $@ $^

$(O)/$(SONAME): $(LIB_OBJECTS) lib/libsbdpd.map
	$(LINK) -shared -Wl,-soname,$(SONAME),--version-script,lib/libsbdpd.map
	ln -sf $(SONAME) $(O)/libsbdpd.so

$(O)/sbdpd: $(TOOL_OBJECTS) $(O)/libsbdpd.a
	$(LINK)

.PHONY: command
command: $(O)/sbdpd
all: $(O)/libsbdpd.a $(O)/$(SONAME) command

-include $(shell find $(O)/obj -name '*.d' 2>/dev/null)
