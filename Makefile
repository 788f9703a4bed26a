# `make` sets everything up and runs the workbook. It needs only Python 3.11 or later.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: run check test lint lab figures docs bench wheel-check clean
.NOTPARALLEL:

run: .venv/installed
	@$(BIN)/hylib run

check: lint
	@$(BIN)/pytest -q -n 2 -m "not slow"

test: lint
	@$(BIN)/pytest -q -n 2
	@$(BIN)/hylib run

lint: .venv/installed-test
	@$(BIN)/ruff check
	@$(BIN)/ruff format --check
	@$(BIN)/mypy
	@$(BIN)/lint-imports --cache-dir .import_linter_cache

lab: .venv/installed
	@$(BIN)/jupyter lab notebooks

figures: .venv/installed
	@$(BIN)/hylib run --gallery figures

docs: .venv/installed
	@$(BIN)/python -m docs.generate
	@$(BIN)/python -m docs.generate_tutorial

bench: .venv/installed-test
	@$(BIN)/python -m benchmarks

wheel-check: .venv/installed-test
	@bash .ci/wheel-check $(BIN)/python

clean:
	rm -rf build

# A marker is written last, so an install that was cut short is tried again. A .venv that does
# not work, or that was made in another folder, is made afresh.
define install
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "hylib needs Python 3.11 or later: try make PYTHON=python3.11" >&2; exit 1; }
	@$(BIN)/pip --version 2>/dev/null | grep -qF "$$(pwd -P)/.venv/" || $(PYTHON) -m venv --clear .venv
	@echo "Installing hylib into .venv; the first time takes a few minutes" >&2
	@$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '$(1)'
	@touch .venv/installed $@
endef

.venv/installed: pyproject.toml
	$(call install,.)

.venv/installed-test: pyproject.toml
	$(call install,.[test$(COMMA)cluster])

COMMA := ,
