PYTHON ?= $(shell command -v python3.11 || command -v python3)
BIN := .venv/bin
INSTALL := $(BIN)/uv pip install --quiet --system-certs --python $(BIN)/python --no-deps
PIN := $(BIN)/uv pip compile --quiet --system-certs --universal --fork-strategy fewest --python-version 3.11 --no-header --no-annotate
PYTEST := $(BIN)/python -m pytest
# On a few rows, more threads only take time from the other test process. Each then keeps to its own cores, as
# tests/support/thrift.py says. The slow tests keep the threads and the cores.
ON_ONE_CORE := POLARS_MAX_THREADS=1 OPENBLAS_NUM_THREADS=1
DATA ?= bonita-data

# Packages are compiled as they are first used, which is far quicker than compiling them all.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: install demo serve test test-slow cases coverage lint docs bench pins

install: .venv/installed

demo: .venv/installed
	$(BIN)/bonita run examples/inbox --data $(DATA)

serve: .venv/installed
	$(BIN)/bonita serve --data $(DATA)

test: .venv/dev
	$(ON_ONE_CORE) $(PYTEST) -n 2 --dist loadfile -m "not slow and not cases"

test-slow: .venv/dev .venv/duckdb-1.1
	$(PYTEST) -n 2 --dist loadfile -m slow

cases: .venv/dev
	$(ON_ONE_CORE) $(PYTEST) -n 2 tests/cases -k "$(ONLY)"

coverage: .venv/dev .venv/duckdb-1.1
	$(BIN)/coverage erase
	$(BIN)/coverage run -m pytest -n 2 --dist loadfile -m "not cases"
	$(BIN)/coverage combine --quiet
	$(BIN)/coverage report

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

docs: .venv/installed
	$(BIN)/python -m warehouse.reports.reference docs

bench: .venv/dev .venv/bench
	$(BIN)/python -m benchmarks $(ONLY)

# Each file holds only what the ones before it lack.
pins: | .venv/bin/uv
	$(PIN) pyproject.toml --group build --output-file requirements.txt
	$(PIN) --group dev --constraints requirements.txt | grep -vxFf requirements.txt > requirements-dev.txt
	$(PIN) --group bench --constraints requirements.txt --constraints requirements-dev.txt \
		| grep -vxF -f requirements.txt -f requirements-dev.txt > requirements-bench.txt

.venv/bin/uv:
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check uv==0.14.0

.venv/installed: requirements.txt pyproject.toml | .venv/bin/uv
	$(INSTALL) -r requirements.txt
	$(INSTALL) --no-build-isolation --editable .
	touch $@

.venv/dev .venv/bench: .venv/%: requirements-%.txt .venv/installed
	$(INSTALL) -r $<
	touch $@

# As old as the drivers in BI tools.
.venv/duckdb-1.1: | .venv/installed
	$(INSTALL) --target $@ duckdb==1.1.3
