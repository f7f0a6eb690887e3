# Every target sets up what it needs in .venv, without root.
PYTHON ?= python3
RUN := .venv/bin/python -m
HWEMU := $(RUN) hwemu

export OPENBLAS_NUM_THREADS ?= 1

.PHONY: test demo lint vectors bench paper paper-asymptotic paper-finite_length

test: .venv/has-dev
	$(RUN) pytest -q -n auto --maxprocesses 8 --dist worksteal

demo: .venv/has-sim
	$(HWEMU) vectors adder --pa 0.05 --count 5000 -o build/demo/adder
	$(HWEMU) cosim build/demo/adder
	$(HWEMU) vectors cn --preset p1 --count 5000 -o build/demo/cn
	$(HWEMU) cosim build/demo/cn
	$(HWEMU) vectors vn --preset p1 --nesting random --count 5000 -o build/demo/vn
	$(HWEMU) cosim build/demo/vn
	$(HWEMU) prove cn --bits 5 --factor 0.75 --factor-form subtract-shifts --port-map examples/own_rtl/cnu.toml
	@echo "PASS: the RTL matches the golden vectors of three units, and the pipelined check node is proved."

lint: .venv/has-dev
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy
	.venv/bin/lint-imports --no-cache

vectors: .venv/has-sim
	.venv/bin/python vectors/remake.py vectors

bench: .venv/has-bench
	@set -e; for script in $(filter-out %/timing.py,$(wildcard benchmarks/*.py)); do \
	  echo "== $$script"; .venv/bin/python $$script; done

# make paper [MODE=full] [CODE=MACKAY_504_1008.alist]
MODE ?= quick
CODE ?= regular:3,6,1008
export CODE
PAPER = .venv/bin/python examples/paper/$(@:paper-%=%).py build/paper $(if $(filter full,$(MODE)),,--quick)

paper: .venv/has-sim
	@$(MAKE) --no-print-directory -j2 paper-asymptotic paper-finite_length
	@echo "The tables and figures are in build/paper."

paper-asymptotic:
	$(PAPER)

paper-finite_length:
	$(PAPER) --code "$$CODE"

.venv/has-%: pyproject.toml
	test -x .venv/bin/pip || $(PYTHON) -m venv .venv
	$(RUN) pip install --quiet --disable-pip-version-check --editable '.[$*]'
	@touch $@
