# `make pipeline-CASE` runs a FreeFEM solver that calls mmadapt: see docs/pipelines.md.

PIPELINE = PATH="$(abspath $(BUILD)):$$PATH" PIPELINES=$(BUILD)/pipelines configs/pipelines/run.sh
PIPELINE_CASES := shock-2d shock-3d flame-2d flame-3d corner hump
METHOD ?= default

.PHONY: $(PIPELINE_CASES:%=pipeline-%) check-pipelines
$(PIPELINE_CASES:%=pipeline-%): pipeline-%: $(BUILD)/mmadapt
	@$(PIPELINE) $* $(METHOD) $(N)

# Each solver, briefly. jq fails on a false result, and `input` on none.
check-pipelines: $(BUILD)/mmadapt
	$(PIPELINE) shock-2d paper 20 0.4 | jq -en 'input | .inverted == 0 and .over_uniform.worst_l1 < 1'
	$(PIPELINE) shock-3d default 6 0.21 | jq -en 'input | .inverted == 0 and .over_uniform.l1 < 1'
	$(PIPELINE) flame-2d default 10 0.02 | jq -en 'input | .inverted == 0 and .last.burnt > 0'
	$(PIPELINE) corner configs/pipelines/corner.yaml 7 | jq -en 'input | .last.l2 < 1.62e-2'
