# mmadapt. docs/architecture.md lists the checks; mk/ holds all but the build itself.

VERSION := 0.1.0
BUILD ?= build
CFLAGS ?= -O2

WARNINGS := -Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wno-psabi
# No fused multiply-add: the baseline, AVX2 and AVX-512 kernels then round alike.
LANGUAGE := -std=c11 -D_GNU_SOURCE -fopenmp -ffp-contract=off -fno-math-errno -fno-trapping-math \
	-Isrc -DMMADAPT_VERSION='"$(VERSION)"'
# $(call brief,WORD) before a command prints the word and the target in its place. V=1 shows the
# command, and `make -s` neither.
SILENT := $(findstring s,$(firstword -$(MAKEFLAGS)))
brief = $(if $(SILENT)$(filter 1,$(V)),,@printf '  %-4s%s\n' $(1) $@;)
# The command and the library are linked from the same objects; the library drops what it never calls.
SHAREABLE := -fPIC -fvisibility=hidden -ffunction-sections -fdata-sections
COMPILE = $(call brief,CC)$(CC) $(LANGUAGE) $(SHAREABLE) $(WARNINGS) $(CPPFLAGS) $(CFLAGS) -MMD -MP
LINK = $(call brief,LD)$(CC) -fopenmp $(CFLAGS) $(LDFLAGS)
LIBS := -lyaml -lexpat -lz -lm
# GCC's static OpenMP runtime, if this is GCC and a trial links. src/cli/process.c says why.
OPENMP ?= $(shell ! $(CC) --version | grep -q clang && \
	echo 'int main() { _Pragma("omp parallel") main(); }' | \
	$(CC) -fopenmp $(LDFLAGS) -o /dev/null -xc - -l:libgomp.a 2>/dev/null && echo -l:libgomp.a)

SOURCES := $(sort $(wildcard src/*/*.c src/*/*/*.c))
OBJECTS := $(SOURCES:%.c=$(BUILD)/%.o)
MAIN := $(BUILD)/src/cli/main.o
API := $(filter $(BUILD)/src/api/%,$(OBJECTS))
# All the rest, for the command, the tests and mk/library.mk to link.
LIBRARY := $(BUILD)/libparts.a

.PHONY: all clean
.DELETE_ON_ERROR:
all: $(BUILD)/mmadapt

$(BUILD)/mmadapt: $(MAIN) $(LIBRARY)
	$(LINK) -o $@ $^ $(LIBS) $(OPENMP)

$(LIBRARY): $(filter-out $(MAIN) $(API),$(OBJECTS))
	@rm -f $@
	$(call brief,AR)$(AR) qcs $@ $^

$(BUILD)/%.o: %.c Makefile
	@mkdir -p $(@D)
	$(COMPILE) -c -o $@ $<

clean:
	rm -rf $(BUILD)

-include $(OBJECTS:.o=.d)
-include $(sort $(wildcard mk/*.mk))
