# `make check-corpus CORPUS=DIR` smooths and adapts every mesh under DIR, and judges the results.

PYTHON ?= /usr/bin/python3

.PHONY: check-corpus
check-corpus: $(BUILD)/mmadapt
	@test -d "$(CORPUS)" || { echo "give CORPUS=DIR, a folder of mesh files" >&2; exit 2; }
	@$(PYTHON) -B tests/corpus/check.py $(BUILD)/mmadapt "$(CORPUS)"
