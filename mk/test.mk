# Each tests/unit/NAME.c is one Check program; `make test-NAME` runs it alone.

UNITS := $(patsubst tests/unit/%.c,%,$(sort $(wildcard tests/unit/*.c)))
SUPPORT := $(patsubst %.c,$(BUILD)/%.o,$(wildcard tests/support/*.c))
CHECK_LIBS = $(shell pkg-config --libs check)
# A cross-compiled test needs an EMULATOR, and a TESTED script that runs the binary in it.
TESTED = $(abspath $(BUILD)/mmadapt)

.PHONY: test
.SECONDARY:
test: $(UNITS:%=test-%)

test-%: $(BUILD)/tests/unit/%
	@MMADAPT=$(TESTED) $(EMULATOR) $<

# Programs named cli_* run the binary as a user would.
$(filter test-cli_%,$(UNITS:%=test-%)): $(BUILD)/mmadapt

$(BUILD)/tests/%.o: CPPFLAGS += -Itests

$(BUILD)/libsupport.a: $(SUPPORT)
	@rm -f $@
	$(call brief,AR)$(AR) qcs $@ $^

$(UNITS:%=$(BUILD)/tests/unit/%): %: %.o $(BUILD)/libsupport.a $(LIBRARY)
	$(LINK) -o $@ $^ $(LIBS) $(CHECK_LIBS)

-include $(wildcard $(BUILD)/tests/*/*.d)
