# The checks that need builds of their own. The Makefile includes this.

FUZZ_FILES := $(wildcard spec/fuzz/*.c spec/families/*/fuzz.c)
FUZZ_TARGETS := $(shell sed -n 's/^void fuzz_\([a-z0-9_]*\).*/\1/p' $(FUZZ_FILES))
FUZZ_SECONDS ?= 300
FUZZ_LIMIT ?= -max_total_time=$(FUZZ_SECONDS)
FUZZ_CORPUS ?= build/fuzz/corpus
FUZZ_SOURCES := $(FUZZ_FILES) $(filter-out csrc/binding/% csrc/transport/%,$(SOURCES)) \
	csrc/transport/address.c csrc/transport/telnet.c
SANITIZERS := -fsanitize=address,undefined -fno-sanitize-recover=all

.PHONY: fuzz run-fuzz test-hostile run-test-hostile run-sanitized

fuzz test-hostile:
	@$(NEED) test
	@$(NEED) test-hostile
	@$(MAKE) --no-print-directory run-$@
	$(if $(filter fuzz,$@),@FUZZ_ROUNDS=100000 $(MAKE) -s run-test SPEC=spec/hostile/parsers_spec.lua)

build/fuzz/fuzzer: $(FUZZ_SOURCES) $(filter %.h,$(C_FILES))
	@mkdir -p $(@D)
	@clang -std=c11 -O1 -g -fsanitize=fuzzer $(SANITIZERS) -Icsrc -Ispec/fuzz -rdynamic -o $@ $(FUZZ_SOURCES) -lutf8proc

run-fuzz: build/fuzz/fuzzer $(MODULE)
	@mkdir -p $(FUZZ_TARGETS:%=$(FUZZ_CORPUS)/%)
	@$(IN_CHECKOUT) $(LUA) spec/fuzz/seeds.lua $(FUZZ_CORPUS)
	@$(MAKE) --no-print-directory $(FUZZ_TARGETS:%=fuzz-%)

fuzz-%:
	@FUZZ_TARGET=fuzz_$* build/fuzz/fuzzer $(FUZZ_LIMIT) -timeout=25 -artifact_prefix=build/fuzz/$*- \
		$(FUZZ_CORPUS)/$* > build/fuzz/$*.log 2>&1 || { tail -n 40 build/fuzz/$*.log; exit 1; }
	@echo "fuzz $*: $$(tail -n 1 build/fuzz/$*.log)"

run-test-hostile:
	@rm -rf build/fuzz/seeded
	@$(MAKE) --no-print-directory run-fuzz FUZZ_CORPUS=build/fuzz/seeded FUZZ_LIMIT='-seed=1 -runs=60000'
	@$(MAKE) -s run-sanitized CC=gcc BUILD=build/sanitized CFLAGS='-O0 -g --coverage $(SANITIZERS)'

run-sanitized: all
	@$(IN_CHECKOUT) SIGN_LUA_VERSION=$(LUA_VERSION) sh spec/support/run_sanitized $(LUA) $(BUILD) $(SPEC) spec/hostile

BENCH ?= wires crowd nginx encoding start_up growth pages endurance service http dead_signs

.PHONY: bench run-bench

bench: for-nginx
	@$(NEED) test
	@$(NEED) bench
	@$(MAKE) --no-print-directory run-bench

run-bench: all
	@printf '| work | ours | baseline | result | |\n| --- | --- | --- | --- | --- |\n'
	@ulimit -n 12000; for part in $(BENCH); do \
		$(IN_CHECKOUT) SIGN_LUA='$(LUA)' SIGN_LUA_VERSION=$(LUA_VERSION) $(LUA) spec/bench/$$part.lua || exit 1; \
	done
