# `make check-corpus CORPUS="DIR..."` smooths and adapts every mesh under those folders, and judges
# the results.

PYTHON ?= /usr/bin/python3
CORPUS ?= $(wildcard ../shared/corpus ../shared/wider-corpus)

.PHONY: check-corpus
check-corpus: $(BUILD)/mmadapt
	@test -n "$(CORPUS)" || { echo "give CORPUS=DIR, a folder of mesh files" >&2; exit 2; }
	@$(PYTHON) -B tests/corpus/check.py $(BUILD)/mmadapt $(CORPUS)
