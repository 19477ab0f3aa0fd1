# `make format` rewrites the C files and `make lint` checks them. FILES="..." narrows either.

FILES ?= $(sort $(wildcard src/*/*.[ch] src/*/*/*.[ch] tests/*/*.[ch] tests/*/*/*.[ch]))
TIDY := $(addprefix tidy/,$(filter-out $(UNTIDIED),$(filter %.c,$(FILES))))
# The analyzer's budget of paths for a function, cut from 225,000 so that all files take minutes.
ANALYZER := -Xclang -analyzer-config -Xclang max-nodes=12000

.PHONY: format format-check tidy lint $(TIDY)
format:
	@clang-format -i $(FILES)

format-check:
	@clang-format --dry-run --Werror $(FILES)

tidy: $(TIDY)

$(TIDY): tidy/%:
	@clang-tidy --quiet $* -- $(LANGUAGE) $(WARNINGS) -Itests $(PEER_INCLUDES) $(ANALYZER) \
		-fno-caret-diagnostics

lint: format-check tidy

.PHONY: lint-scripts
lint-scripts:
	@shellcheck -x -S warning .ci/run $(wildcard src/*/*.bash mk/*.sh tests/*/*.sh configs/*/*.sh)
	@mandoc -Tlint man/*.[135]
	@flake8 --max-line-length 100 src/api/mmadapt.py configs/library/heat.py
	@mypy --strict --no-error-summary --cache-dir $(BUILD)/mypy src/api/mmadapt.py
