# `make reproduce` runs the papers' examples. ONLY="Sine wave" narrows it to cases of that name.

.PHONY: reproduce
reproduce: $(BUILD)/mmadapt
	@PATH="$(abspath $(BUILD)):$$PATH" python3 tests/reproduce/reproduce.py --only "$(ONLY)"
