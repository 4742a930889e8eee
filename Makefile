PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
LOWEST ?= $(VENV)/lowest

.PHONY: demo test lint docs bench gallery kernels test-lowest

demo: $(VENV)/.installed
	$(BIN)/selana distance -example -select 'com of resname TYR plus com of resname TRP' -oav $(VENV)/distave.xvg -nobackup

test: $(VENV)/.installed-dev
	$(BIN)/pytest -q -n auto

# The same tests, in an environment of their own with the lowest versions that pyproject.toml allows.
test-lowest: $(VENV)/.installed
	$(PYTHON) -m venv $(LOWEST)
	$(BIN)/python -m tests.lowest_versions > $(LOWEST)/constraints.txt
	$(LOWEST)/bin/pip install --quiet --constraint $(LOWEST)/constraints.txt --editable '.[dev]'
	$(LOWEST)/bin/pytest -q -n auto

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Needs GROMACS. ONLY='rms rdf' picks benchmarks.
bench: $(VENV)/.installed-dev
	$(BIN)/pip install --quiet --editable '.[bench]'
	$(BIN)/python -m tests.benchmarks $(ONLY)

# Rewrites the pages that come from declarations and from the help.
docs: $(VENV)/.installed
	$(BIN)/python -m selana.cli.manual docs

# Rewrites the list of kernels for `selana compile`. Until then, the tests of that list fail.
kernels: $(VENV)/.installed-dev
	-$(BIN)/python -m pytest -q -n auto -p tests.known_kernels --ignore tests/numerics

gallery: $(VENV)/.installed-dev
	$(BIN)/python -m tests.gallery

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@ $(VENV)/.installed
