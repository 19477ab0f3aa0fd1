# `make check-aarch64` cross-compiles the tests and runs them under qemu-user.

CROSS := $(BUILD)/aarch64
CROSS_ROOT := $(abspath $(CROSS))/root
CROSS_LIBS := $(CROSS_ROOT)/usr/lib/aarch64-linux-gnu
QEMU := qemu-aarch64 -L /usr/aarch64-linux-gnu
# The tests to run, for example CROSS_TESTS="test-io_gmsh test-cli_run".
CROSS_TESTS ?= test

.PHONY: check-aarch64
check-aarch64: $(CROSS)/root/unpacked $(CROSS)/emulated/mmadapt
	@$(MAKE) $(CROSS_TESTS) BUILD=$(CROSS) CC=aarch64-linux-gnu-gcc LD=aarch64-linux-gnu-ld \
		AR=aarch64-linux-gnu-ar OBJCOPY=aarch64-linux-gnu-objcopy \
		CFLAGS="-O2 -Werror -isystem $(CROSS_ROOT)/usr/include -isystem $(CROSS_ROOT)/usr/include/aarch64-linux-gnu" \
		LDFLAGS="-L$(CROSS_LIBS) -Wl,-rpath,$(CROSS_LIBS)" CHECK_LIBS="-lcheck_pic -lsubunit -lm" \
		EMULATOR="$(QEMU)" TESTED=$(abspath $(CROSS))/emulated/mmadapt

$(CROSS)/root/unpacked: mk/sysroot.sh
	@sh mk/deps.sh gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user
	@sh mk/sysroot.sh arm64 $(@D) libyaml-dev libyaml-0-2 libexpat1-dev zlib1g-dev check libsubunit-dev
	@touch $@

$(CROSS)/emulated/mmadapt: mk/aarch64.mk
	@mkdir -p $(@D)
	@printf '#!/bin/sh\nexec $(QEMU) "%s" "$$@"\n' $(abspath $(CROSS))/mmadapt >$@
	@chmod +x $@
