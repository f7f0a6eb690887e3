# Every target sets up what it needs in .venv, without root.
PYTHON ?= python3
RUN := .venv/bin/python -m
HWEMU := $(RUN) hwemu

export OPENBLAS_NUM_THREADS ?= 1

.PHONY: test check quick-tests demo lint docs pictures vectors bench paper paper-asymptotic paper-finite_length

test: .venv/has-dev
	$(RUN) pytest -q -n auto --maxprocesses 8 --dist worksteal

check: .venv/has-dev
	@$(MAKE) --no-print-directory -j2 lint quick-tests

# The docstrings' examples, the operators, the released names and flags, and the manual's links and diagrams.
quick-tests: .venv/has-dev
	$(RUN) pytest -q -k 'not json_key and not run_as_shown' hwemu tests/test_design.py tests/test_words.py \
	  tests/units/test_operators.py tests/released/test_surface.py tests/test_docs.py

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

docs: .venv/has-docs
	$(RUN) mkdocs build
	@echo "The manual is in build/site. For its search, run .venv/bin/mkdocs serve."

pictures:
	$(PYTHON) -m docs.tools.pictures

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
