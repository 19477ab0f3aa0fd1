# libmmadapt, static and shared, and its Python module, which runs from $(BUILD) too.

SONAME := libmmadapt.so.0
# The unwinding in src/api/regions.c is for GCC's OpenMP, and needs machine code to link.
HAS_LIBRARY := $(if $(findstring clang,$(shell $(CC) --version))$(filter -flto%,$(CFLAGS)),,yes)
LIBRARIES := $(if $(HAS_LIBRARY),$(addprefix $(BUILD)/,libmmadapt.a libmmadapt.so mmadapt.py))
LIBRARY_LIBS := -lyaml -lm
WRAPPED := free __assert_fail GOMP_parallel GOMP_critical_name_start GOMP_critical_name_end
NM ?= nm
OBJCOPY ?= objcopy

all bench check-docs check-install check-library deb install-library: $(LIBRARIES)
install: $(if $(HAS_LIBRARY),install-library)

# One object, of all that the mma_ functions reach, in which every other name is local. The
# linker still lists the imports of the code that it dropped, such as expat's, so those are stripped.
$(BUILD)/mmadapt.o: $(API) $(LIBRARY) mk/library.mk
	$(call brief,LD)$(LD) -r -d --gc-sections --gc-keep-exported $(WRAPPED:%=--wrap=%) \
		-o $@ $(API) $(LIBRARY)
	@$(NM) -u -j $@ >$@.imports
	@$(OBJCOPY) --wildcard --keep-global-symbol='mma_*' --strip-unneeded-symbols=$@.imports $@

$(BUILD)/libmmadapt.a: $(BUILD)/mmadapt.o
	@rm -f $@
	$(call brief,AR)$(AR) qcs $@ $^

$(BUILD)/$(SONAME): $(BUILD)/mmadapt.o
	$(LINK) -shared -Wl,-soname,$(SONAME),-z,defs -o $@ $^ $(LIBRARY_LIBS)

$(BUILD)/libmmadapt.so: $(BUILD)/$(SONAME)
	@ln -sf $(SONAME) $@

$(BUILD)/mmadapt.py: src/api/mmadapt.py
	@mkdir -p $(@D)
	@cp $< $@

# A time loop with DOLFINx, which is too large for `make deps-all`.
.PHONY: example-dolfinx
example-dolfinx: $(LIBRARIES)
	@sh mk/deps.sh python3-dolfinx
	PYTHONPATH=$(BUILD) /usr/bin/python3 -B configs/library/heat.py

# Programs named api_* link the library as a user would. Their malloc can be made to fail.
API_TESTS := $(patsubst %.c,$(BUILD)/%,$(wildcard tests/unit/api_*.c))
$(API_TESTS): $(BUILD)/libmmadapt.a
$(BUILD)/tests/unit/api_memory: private LIBS += -Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=free
$(API_TESTS:$(BUILD)/tests/unit/%=test-%): $(BUILD)/mmadapt
