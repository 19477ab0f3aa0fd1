# From Gmsh models to adapted meshes. Each NAME.geo has a job, NAME.yaml. Run `make -j`.

MMADAPT ?= mmadapt
GMSH ?= gmsh
OUT ?= build

NAMES := $(basename $(wildcard *.geo))

.PHONY: all clean
.DELETE_ON_ERROR:
.SECONDARY:
all: $(NAMES:%=$(OUT)/%.o.msh)

$(OUT)/%.msh: %.geo | $(OUT)
	$(GMSH) -v 2 -3 $< -o $@

# A mesh that misses its job's `require` is not written, and Make stops; the report says why.
# Make runs many meshes at once, so each takes one thread.
$(OUT)/%.o.msh: $(OUT)/%.msh %.yaml
	$(MMADAPT) $< $*.yaml -o $@ -q -j 1 --report $(OUT)/$*.json --depfile $(OUT)/$*.d

$(OUT):
	mkdir -p $@

clean:
	rm -rf $(OUT)

# These name the fields and other files that each job read.
-include $(wildcard $(OUT)/*.d)
