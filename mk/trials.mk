# `make check-trials` holds the program to the cases in $(TRIALS)/trials, with the judge in
# $(TRIALS)/tools. ONLY=TEXT narrows it to the cases whose name holds that text.

TRIALS ?= ../shared
TRIAL_FILES ?= $(patsubst %,$(TRIALS)/trials/%.toml,harm cells connectivity)

.PHONY: check-trials
check-trials: $(BUILD)/mmadapt
	@test -d "$(TRIALS)/trials" || { echo "give TRIALS=DIR, with trials/ and tools/" >&2; exit 2; }
	@$(PYTHON) -B tests/trials/check.py tests/trials/missed.txt \
		$(PYTHON) -B $(TRIALS)/tools/trials.py $< $(TRIAL_FILES) --only "$(ONLY)"
