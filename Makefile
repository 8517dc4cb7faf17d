PYTHON ?= $(shell command -v python3.11 || command -v python3)
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile --no-deps
PIN := uv pip compile --quiet --universal --fork-strategy fewest --python-version 3.11 --no-header --no-annotate
PYTEST := $(BIN)/python -m pytest -n 2 --dist loadfile
DATA ?= bonita-data

# Packages are compiled as they are first used, which is far quicker than compiling them all.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: install demo test test-slow cases lint docs bench pins

install: .venv/installed

demo: .venv/installed
	$(BIN)/bonita run examples/inbox --data $(DATA)

test: .venv/dev
	$(PYTEST) -m "not slow"

test-slow: .venv/dev .venv/duckdb-1.1
	$(PYTEST) -m slow

cases: .venv/installed
	PATH="$(CURDIR)/$(BIN):$$PATH" ../shared/cases/check $(addprefix ../shared/cases/,nights printed scans tables registers scoring)

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

docs: .venv/installed
	$(BIN)/python -m warehouse.reports.reference docs

bench: .venv/dev .venv/bench
	$(BIN)/python -m benchmarks $(ONLY)

# Needs uv. Each file holds only what the ones before it lack.
pins:
	$(PIN) pyproject.toml --group build --output-file requirements.txt
	$(PIN) --group dev --constraints requirements.txt | grep -vxFf requirements.txt > requirements-dev.txt
	$(PIN) --group bench --constraints requirements.txt --constraints requirements-dev.txt \
		| grep -vxF -f requirements.txt -f requirements-dev.txt > requirements-bench.txt

.venv/installed: requirements.txt pyproject.toml
	$(PYTHON) -m venv .venv
	$(PIP) -r requirements.txt
	$(PIP) --no-build-isolation --editable .
	touch $@

.venv/dev .venv/bench: .venv/%: requirements-%.txt .venv/installed
	$(PIP) -r $<
	touch $@

# As old as the drivers in BI tools.
.venv/duckdb-1.1: | .venv/installed
	$(PIP) --target $@ duckdb==1.1.3
