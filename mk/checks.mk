# Checks beyond `make test`, which need `make deps-all`. `make check-NAME` runs tests/checks/NAME.sh.

CHECKS := $(addprefix check-,docs formats install layers library makefile plot)

.PHONY: $(CHECKS)
$(CHECKS): check-%: $(BUILD)/mmadapt
	@BUILD="$(abspath $(BUILD))" SOURCE_TREE="$(SOURCE_TREE)" sh tests/checks/$*.sh

# `make sanitize` runs the tests under ASan and UBSan. A finding must not pass for one of the
# program's own exit codes.
SANITIZERS := -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all

.PHONY: sanitize
sanitize: export ASAN_OPTIONS := exitcode=99:allocator_may_return_null=1
sanitize: export UBSAN_OPTIONS := exitcode=99:print_stacktrace=1
sanitize:
	@$(MAKE) test BUILD=$(BUILD)/sanitize CFLAGS="-O1 -g1 -DMMADAPT_COMPACT $(SANITIZERS)"
