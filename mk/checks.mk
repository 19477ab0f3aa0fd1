# Checks that need more than `make deps` installs. `make check-NAME` runs tests/checks/NAME.sh.

CHECKS := $(addprefix check-,docs install makefile plot)

.PHONY: $(CHECKS)
$(CHECKS): check-%: $(BUILD)/mmadapt
	@BUILD="$(abspath $(BUILD))" SOURCE_TREE="$(SOURCE_TREE)" sh tests/checks/$*.sh
