# make          builds the module into build/, and installs nothing
# make demo     drives five virtual signs
# make test     runs the specs; SPEC=spec/text_spec.lua runs one file
# make test-hosts  runs them on every other Lua, and inside nginx and other hosts
# make test-wires  runs them against real serial drivers in QEMU, ser2net and faulty networks
# make test-hostile  fuzzes briefly, and runs the specs under the sanitizers, with coverage
# make test-release  installs what make dist and make deb write, and sends a packet with each
# make fuzz     fuzzes each C target for FUZZ_SECONDS
# make bench    measures speed and memory against baselines; BENCH=encoding runs one part
# make lint     runs the linters, the type check and the strict compiles
# make pictures draws the manual's pictures again
# make install  honours PREFIX, DESTDIR, CC and CFLAGS; BYTECODE=yes compiles the Lua files
# make dist     writes a source rock, and a rockspec with the checkout's git URL, into build/
# make deb      writes a Debian package for this machine into build/
# LUA_VERSION is 5.4, 5.3, 5.1 or jit. SERIALPORT=no builds without libserialport.

LUA_VERSION ?= 5.4
PREFIX ?= /usr/local
CFLAGS ?= -O2 -g
PKG_CONFIG ?= pkg-config
SERIALPORT ?= yes
SPEC ?= $(filter-out spec/hosts spec/hostile spec/release spec/wires spec/vm,$(wildcard spec/*))

LUA_ABI := $(if $(filter jit,$(LUA_VERSION)),5.1,$(LUA_VERSION))
LUA_NAMES := lua$(LUA_VERSION) lua-$(LUA_VERSION) lua$(subst .,,$(LUA_VERSION)) lua
LUA_SHARE_DIR ?= $(PREFIX)/share/lua/$(LUA_ABI)
LUA_LIB_DIR ?= $(PREFIX)/lib/lua/$(LUA_ABI)
BIN_DIR ?= $(PREFIX)/bin
DATA_DIR ?= $(PREFIX)/share
ZSH_DIR ?= $(DATA_DIR)/zsh/site-functions
BUILD ?= build/$(LUA_VERSION)

# These wait until they are used, since their packages may be installed on the way.
LUA ?= $(firstword $(foreach name,$(LUA_NAMES),$(shell command -v $(name))))
LUA_PACKAGE = $(firstword $(foreach name,$(LUA_NAMES),$(shell $(PKG_CONFIG) --exists $(name) && echo $(name))))
LUA_CFLAGS ?= $(shell $(PKG_CONFIG) --cflags $(LUA_PACKAGE))
LIBRARIES := $(if $(filter no,$(SERIALPORT)),,libserialport) libutf8proc
LIBRARY_CFLAGS ?= $(shell $(PKG_CONFIG) --cflags $(LIBRARIES) 2>/dev/null)
LIBRARY_LIBS ?= $(shell $(PKG_CONFIG) --libs $(LIBRARIES) 2>/dev/null || echo $(LIBRARIES:lib%=-l%))

WARNINGS := -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Wstrict-prototypes \
	-Wmissing-prototypes -Wcast-qual -Wvla -Wundef
INCLUDES = -Icsrc $(patsubst -I%,-isystem %,$(LUA_CFLAGS)) $(LIBRARY_CFLAGS) \
	$(if $(filter no,$(SERIALPORT)),-DSIGN_NO_SERIALPORT)
IS_MAC := $(filter Darwin,$(shell uname))
SHARED := $(if $(IS_MAC),-bundle -undefined dynamic_lookup,-shared)

# csrc/modules/NAME.c is the module sign.NAME. It is built if the headers that it needs are there.
NEEDS_curl := curl/curl.h -lcurl
NEEDS_httpd := microhttpd.h -lmicrohttpd
NEEDS_mqtt := mosquitto.h openssl/ssl.h -lmosquitto -lssl -lcrypto
NEEDS_png := png.h -lpng
EXTRAS := $(patsubst csrc/modules/%.c,$(BUILD)/sign/%.so,$(wildcard csrc/modules/*.c))

SOURCES := $(sort $(shell find csrc -name '*.c' ! -path 'csrc/modules/*'))
OBJECTS := $(SOURCES:%.c=$(BUILD)/%.o)
MODULE := $(BUILD)/sign/core.so
LUA_FILES := $(sort $(shell cd lua && find sign signctl -name '*.lua' ! -name '*.meta.lua'))
PAGE_FILES := $(sort $(shell cd lua && find signctl/http/page -type f))
C_FILES = $(sort $(shell find csrc spec -name '*.[ch]'))

# Runs a command against this checkout, and never against a real sign or through a proxy.
IN_CHECKOUT = env -u SIGN_PORT -u SIGN_TRACE -u LUA_INIT -u MAKEFLAGS -u MAKELEVEL \
	-u SIGN_SERVICE -u SIGN_HTTP_TOKEN \
	$(addprefix -u ,http_proxy https_proxy HTTPS_PROXY all_proxy ALL_PROXY no_proxy NO_PROXY) \
	-u LUA_PATH_$(subst .,_,$(LUA_ABI)) -u LUA_CPATH_$(subst .,_,$(LUA_ABI)) \
	LUA_PATH='$(CURDIR)/lua/?.lua;$(CURDIR)/lua/?/init.lua;$(CURDIR)/?.lua;;' \
	LUA_CPATH='$(abspath $(BUILD))/?.so;;'
NEED = sh .ci/packages $(LUA_VERSION)
# Unlike abspath, this keeps a path with spaces whole.
absolute = $(if $(filter /%,$(firstword $(1))),,$(CURDIR)/)$(1)

.PHONY: all pictures demo test test-hosts lint bytecode rock install-modules install uninstall clean run-demo run-test run-test-hosts run-lint strict tidy FORCE
.DELETE_ON_ERROR:

all: $(MODULE) $(EXTRAS)

$(MODULE): $(OBJECTS)
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) $(SHARED) -o $@ $(OBJECTS) $(LDFLAGS) $(LIBRARY_LIBS) -pthread $(if $(IS_MAC),-liconv)

$(BUILD)/%.o: %.c $(BUILD)/flags
	@mkdir -p $(@D)
	@echo "$(CC) $(CFLAGS) -c $<"
	@$(CC) -std=c11 -fPIC -fno-plt $(WARNINGS) $$(cat $(BUILD)/includes) $(CPPFLAGS) $(CFLAGS) -MMD -MP -c -o $@ $<

$(BUILD)/sign/curl.so: $(wildcard csrc/modules/curl/*)
$(BUILD)/sign/mqtt.so: $(wildcard csrc/modules/mqtt/*)
$(BUILD)/sign/png.so: $(wildcard csrc/modules/png/*)
$(EXTRAS): $(BUILD)/sign/%.so: csrc/modules/%.c $(BUILD)/flags
	@mkdir -p $(@D) && rm -f $@
	@if $(CC) $$(cat $(BUILD)/includes) $(CPPFLAGS) $(CFLAGS) $(addprefix -include ,$(filter %.h,$(NEEDS_$*))) -E - </dev/null >/dev/null 2>&1; then \
		echo "$(CC) $(CFLAGS) $<"; \
		$(CC) -std=c11 -fPIC $(WARNINGS) $$(cat $(BUILD)/includes) $(CPPFLAGS) $(CFLAGS) -MMD -MP -MF $(@:.so=.d) \
			$(SHARED) -o $@ $(filter %.c,$^) $(LDFLAGS) $(filter-out %.h,$(NEEDS_$*)); \
	else echo 'sign.$* is left out, since it needs $(filter %.h,$(NEEDS_$*)).'; fi

# Changes when the compiler or its flags do, so that the objects are made again.
$(BUILD)/flags: FORCE
	@mkdir -p $(@D)
	@echo '$(INCLUDES)' > $(BUILD)/includes
	@{ printf '#include <%s.h>\n' lua $(LIBRARIES:libutf8proc=utf8proc); \
		printf '#if LUA_VERSION_NUM != $(subst .,0,$(LUA_ABI))\n#error wrong Lua\n#endif\n'; } | \
		$(CC) $(INCLUDES) $(CPPFLAGS) $(CFLAGS) -E - >/dev/null || \
		{ echo 'sign needs the headers of Lua $(LUA_VERSION), libserialport and utf8proc: "make demo" installs them.' >&2; exit 1; }
	@flags='$(CC) $(INCLUDES) $(CPPFLAGS) $(CFLAGS) $(LDFLAGS)'; \
		[ "$$flags" = "$$(cat $@ 2>/dev/null)" ] || echo "$$flags" > $@

-include $(OBJECTS:.o=.d) $(EXTRAS:.so=.d)

demo test test-hosts test-wires lint:
	@$(NEED) $@
	@$(MAKE) --no-print-directory run-$@

run-demo:
	@echo 'Building the module...'
	@log=$$($(MAKE) --no-print-directory all 2>&1) || { printf '%s\n' "$$log" >&2; exit 1; }
	@echo
	@$(IN_CHECKOUT) $(LUA) examples/demo.lua

pictures: all
	$(IN_CHECKOUT) $(LUA) examples/pictures.lua docs/pictures

run-test: all
	@$(IN_CHECKOUT) SIGN_LUA='$(LUA)' SIGN_LUA_VERSION=$(LUA_VERSION) sh spec/support/run $(SPEC)

run-test-hosts: for-nginx
	@for version in 5.3 5.1 jit; do \
		echo "Lua $$version"; \
		$(MAKE) --no-print-directory test LUA_VERSION=$$version || exit 1; \
	done
	@echo Hosts
	@SPEC_JOBS=2 $(MAKE) --no-print-directory test SPEC=spec/hosts

.PHONY: for-nginx test-wires run-test-wires
for-nginx:
	@sh .ci/packages jit nginx
	@$(MAKE) -s LUA_VERSION=jit BUILD=build/jit >/dev/null

run-test-wires: for-nginx
	@$(MAKE) --no-print-directory test SPEC='spec/vm spec/wires'

run-lint:
	luacheck --quiet .
	$(OWN_LUA) spec/floors.lua lua csrc
	clang-format --dry-run --Werror $(C_FILES)
	@$(MAKE) --no-print-directory -j2 types strict tidy

# Debian lacks this program. .ci/packages puts it in build/tools, unless it is on the PATH.
.PHONY: types
types:
	@echo lua-language-server
	@report=$$(PATH="$$PATH:$(CURDIR)/build/tools/bin" lua-language-server --check=. --checklevel=Warning \
		--check_format=pretty --logpath='$(CURDIR)/build/types' --metapath='$(CURDIR)/build/types/meta' 2>&1) || \
		{ printf '%s\n' "$$report" | tr '\r' '\n' | sed 's/\x1b\[[0-9;]*m//g' | grep -vE '^ *$$|[0-9]+/[0-9]+( \[Found|$$| +$$)'; exit 1; }

strict:
	@for compiler in gcc clang; do \
		echo "$$compiler -std=c11 -Werror"; \
		$(MAKE) -s BUILD=build/strict-$$compiler CC=$$compiler CFLAGS='-O2 -Werror' all >/dev/null || exit 1; \
		$$compiler -std=c11 $(WARNINGS) -Werror -Icsrc -DSIGN_NO_SERIALPORT -fsyntax-only csrc/transport/serialport.c || exit 1; \
	done

# One file at a time: given several, clang-tidy 14 misreads va_list.
tidy:
	@echo clang-tidy
	@printf '%s\n' $(filter %.c,$(C_FILES)) | xargs -P2 -I{} sh -c \
		'report=$$(clang-tidy --quiet {} -- -std=c11 $(INCLUDES) -Ispec/fuzz 2>&1) || { echo "$$report"; exit 1; }'

-include spec/checks.mk

# Bytecode loads only in the Lua that made it. A chunk keeps its installed name and its lines.
OWN_LUA = env -u LUA_INIT -u LUA_INIT_$(subst .,_,$(LUA_ABI)) $(or $(LUA),false)
bytecode:
	@[ "$$($(OWN_LUA) -e 'print(jit and "jit" or _VERSION:sub(5))')" = '$(LUA_VERSION)' ] || \
		{ echo 'BYTECODE=yes needs the interpreter of Lua $(LUA_VERSION): name it with LUA=.' >&2; exit 1; }
	@mkdir -p $(addprefix $(BUILD)/bytecode/,$(sort $(dir $(LUA_FILES))))
	@for file in $(LUA_FILES); do \
		NAME='@$(call absolute,$(LUA_SHARE_DIR))/'$$file $(OWN_LUA) -e \
		'io.write(string.dump(assert((loadstring or load)(io.read "*a", os.getenv "NAME"))))' \
		<lua/$$file >$(BUILD)/bytecode/$$file || exit 1; \
	done

INSTALLED_LUA := $(if $(filter yes,$(BYTECODE)),$(BUILD)/bytecode,lua)

# What the rockspec calls. LuaRocks names the interpreter, and installs the command itself.
rock:
	@abi=$$($(OWN_LUA) -e 'io.write(_VERSION:sub(5))') && \
		$(MAKE) --no-print-directory install-modules LUA_VERSION=$$abi BUILD=build/rock-$$abi

install-modules: all $(if $(filter yes,$(BYTECODE)),bytecode)
	install -d '$(DESTDIR)$(LUA_LIB_DIR)/sign' $(foreach folder,$(sort $(dir $(LUA_FILES))),'$(DESTDIR)$(LUA_SHARE_DIR)/$(folder)')
	@rm -f '$(DESTDIR)$(LUA_LIB_DIR)/sign/'*.so
	install -m 755 $(BUILD)/sign/*.so '$(DESTDIR)$(LUA_LIB_DIR)/sign'
	@for file in $(LUA_FILES); do install -m 644 $(INSTALLED_LUA)/$$file '$(DESTDIR)$(LUA_SHARE_DIR)/'$$file || exit 1; done
	@rm -rf '$(DESTDIR)$(LUA_SHARE_DIR)/signctl/http/page'
	install -d '$(DESTDIR)$(LUA_SHARE_DIR)/signctl/http/page'
	install -m 644 $(PAGE_FILES:%=lua/%) '$(DESTDIR)$(LUA_SHARE_DIR)/signctl/http/page'
	@# An earlier version's files would stay for ever, and x.lua would hide a new x/init.lua.
	@cd '$(DESTDIR)$(LUA_SHARE_DIR)' && \
		find sign signctl -name '*.lua' $(LUA_FILES:%=! -path %) -exec rm {} + && \
		find sign signctl -type d -empty -delete

install: install-modules
	install -d '$(DESTDIR)$(BIN_DIR)'
	@sed -e '$(if $(LUA),1s|.*|#!$(shell command -v $(LUA))|)' \
		-e 's|= nil, nil$$|= "$(call absolute,$(LUA_SHARE_DIR))", "$(call absolute,$(LUA_LIB_DIR))"|' \
		lua/signctl.lua > '$(DESTDIR)$(BIN_DIR)/signctl'
	chmod 755 '$(DESTDIR)$(BIN_DIR)/signctl'
	@if $(RUN_LUA) lua/signctl.lua --version >/dev/null; then $(MAKE) --no-print-directory install-help; \
		else echo 'The man page and the completions are left out, since signctl cannot run here.' >&2; fi

# signctl writes these itself, so a build for another machine goes without them.
MAN_PAGE = $(DESTDIR)$(DATA_DIR)/man/man1/signctl.1
BASH_SCRIPT = $(DESTDIR)$(DATA_DIR)/bash-completion/completions/signctl
ZSH_SCRIPT = $(DESTDIR)$(ZSH_DIR)/_signctl
FISH_SCRIPT = $(DESTDIR)$(DATA_DIR)/fish/vendor_completions.d/signctl.fish
RUN_LUA = $(IN_CHECKOUT) $(OWN_LUA)
install_output = @echo 'writing $(2)' && install -d "$$(dirname '$(2)')" && $(RUN_LUA) $(1) >'$(2)' && chmod 644 '$(2)'

.PHONY: install-help
install-help: $(MODULE)
	$(call install_output,packaging/man_page.lua,$(MAN_PAGE))
	$(call install_output,lua/signctl.lua completion bash,$(BASH_SCRIPT))
	$(call install_output,lua/signctl.lua completion zsh,$(ZSH_SCRIPT))
	$(call install_output,lua/signctl.lua completion fish,$(FISH_SCRIPT))

uninstall:
	rm -rf '$(DESTDIR)$(BIN_DIR)/signctl' '$(DESTDIR)$(LUA_LIB_DIR)/sign' \
		'$(DESTDIR)$(LUA_SHARE_DIR)/sign' '$(DESTDIR)$(LUA_SHARE_DIR)/signctl' \
		'$(MAN_PAGE)' '$(BASH_SCRIPT)' '$(ZSH_SCRIPT)' '$(FISH_SCRIPT)'

RELEASE = $(shell sed -n 's/^  _VERSION = "\(.*\)",$$/\1/p' lua/sign/init.lua)

.PHONY: dist deb test-release
dist:
	@sh packaging/dist $(RELEASE)

deb:
	@sh .ci/packages 5.4 deb
	@MAKE='$(MAKE)' sh packaging/deb $(RELEASE)

test-release:
	@$(NEED) $@
	@$(MAKE) --no-print-directory test SPEC=spec/release
	@for version in 5.3 5.1 jit; do \
		$(MAKE) --no-print-directory test LUA_VERSION=$$version SPEC=spec/release/install_spec.lua || exit 1; \
	done

clean:
	rm -rf build
