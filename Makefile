PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready
LINKS := $(addprefix src/mqap/,algorithms instances islands topologies)

.PHONY: demo test lint format setup bench

demo: setup
	$(BIN)/mqap solve Gar60-2fl-1uni

test: setup
	$(BIN)/pytest --numprocesses=2 --dist=loadfile

bench: setup
	$(BIN)/python -m benchmarks

lint: setup $(LINKS)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy -p mqap

format: setup
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .

setup: $(READY)

$(READY): pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "mqap needs Python 3.11 or later: name one, as in make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	@touch $@

# mypy and editors do not follow the package mapping in pyproject.toml.
$(LINKS):
	ln -s ../../$(@F) $@
