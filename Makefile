PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --no-compile --constraint constraints.txt --editable
# pip compiles nothing, so Python must be free to cache bytecode; otherwise each start takes several times as long.
unexport PYTHONDONTWRITEBYTECODE

# Pass options through, as in: make run ARGS="--data my-data"
.PHONY: run ui test test-quick lint docs bench

run: .venv/run.stamp
	$(BIN)/bankrisk run $(ARGS)

ui: .venv/run.stamp
	$(BIN)/bankrisk ui $(ARGS)

# More workers than cores, since several tests mostly wait for a server or for each other.
test: .venv/dev.stamp
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest --numprocesses 3 --dist loadgroup --no-loadscope-reorder $(ARGS)

test-quick: .venv/dev.stamp
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest --numprocesses 2 --dist loadgroup --quick $(ARGS)

lint: .venv/dev.stamp node_modules/install.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	npm run --silent lint

docs: .venv/run.stamp
	$(BIN)/python docs/generate.py

bench: .venv/bench.stamp
	$(BIN)/python -m benchmarks $(ARGS)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "bankrisk needs Python 3.11 or later")'
	$(PYTHON) -m venv .venv

EXTRAS_dev := [dev,cluster,prices]
EXTRAS_bench := [bench]
.venv/%.stamp: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing into .venv; the first time takes a minute or two."
	$(INSTALL) '.$(EXTRAS_$*)'
	@touch $@

node_modules/install.stamp: package.json
	npm install --silent --no-audit --no-fund
	@touch $@
