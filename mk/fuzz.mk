# `make fuzz` runs each libFuzzer target in tests/fuzz for FUZZ_SECONDS, under ASan and UBSan;
# `make fuzz-NAME` runs one. They need clang. An input that fails is saved in build/fuzz/.

FILE_FUZZERS := gmsh medit solution su2 csv vtu vtk stl obj
FUZZERS := $(FILE_FUZZERS) expression job
FUZZ_SECONDS ?= 300
FUZZ_BUILD := $(BUILD)/fuzz
FUZZ_CFLAGS := -O1 -g -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all

.PHONY: fuzz $(FUZZERS:%=fuzz-%)
fuzz: $(FUZZERS:%=fuzz-%)

$(FUZZERS:%=fuzz-%): fuzz-%: $(BUILD)/tests/fuzz/seeds $(LIBRARY)
	@$(MAKE) --no-print-directory BUILD=$(FUZZ_BUILD) CC=clang CFLAGS="$(FUZZ_CFLAGS)" \
		PLAIN_LIBRARY=$(LIBRARY) $(FUZZ_BUILD)/tests/fuzz/$*
	sh tests/fuzz/seed.sh $* $(FUZZ_BUILD)/$* $<
	OMP_NUM_THREADS=1 $(FUZZ_BUILD)/tests/fuzz/$* -max_total_time=$(FUZZ_SECONDS) -max_len=8192 \
		-timeout=25 -malloc_limit_mb=256 -dict=$(FUZZ_BUILD)/$*.dict \
		-artifact_prefix=$(FUZZ_BUILD)/$*- $(FUZZ_BUILD)/$*

# Instrumenting the numerics would take many minutes. The parsers take only defaults and tables from
# them, and have those from the ordinary build.
objects_of = $(foreach folder,$(1),$(filter $(BUILD)/src/$(folder)/%,$(OBJECTS)))

$(addprefix $(BUILD)/tests/fuzz/,$(FILE_FUZZERS)): $(call objects_of,base io) \
	$(BUILD)/tests/support/documents.o $(PLAIN_LIBRARY)
$(BUILD)/tests/fuzz/expression: $(call objects_of,base expr)
$(BUILD)/tests/fuzz/job: $(call objects_of,base expr job) $(PLAIN_LIBRARY)

$(FUZZERS:%=$(BUILD)/tests/fuzz/%): %: %.o
	$(LINK) -fsanitize=fuzzer -o $@ $^ $(LIBS)

$(BUILD)/tests/fuzz/seeds: %: %.o $(BUILD)/libsupport.a $(LIBRARY)
	$(LINK) -o $@ $^ $(LIBS)
