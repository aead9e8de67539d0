PYTHON ?= python3
ifeq ($(OS),Windows_NT)
BIN := .venv/Scripts
else
BIN := .venv/bin
endif

.PHONY: demo test types kernels oldest

demo: .venv/installed
	$(BIN)/python -m examiner run samples/gso --out findings

test: .venv/installed-dev
	$(BIN)/python -m ruff check .
	$(BIN)/python -m ruff format --check .
	$(MAKE) --no-print-directory -j 2 types kernels
	$(BIN)/python -m pytest -q -n 2 --dist worksteal

types:
	$(BIN)/python -m mypy

kernels:
	$(BIN)/python -m compileall -q examiner
	$(BIN)/python -m tests.warm_up

# The samples and the commands, with the oldest version of each dependency that pyproject.toml allows.
OLDEST := $(BIN:.venv/%=build/oldest/%)
oldest: export NUMBA_CACHE_DIR := $(CURDIR)/build/oldest/compiled
oldest:
	$(PYTHON) -m venv --clear build/oldest
	$(OLDEST)/python -m tests.lower_bounds >build/oldest/pins.txt
	$(OLDEST)/python -m pip install --quiet -r build/oldest/pins.txt hypothesis msaccessdb openpyxl psutil pytest
	$(OLDEST)/python -m examiner run samples/gso samples/plan-r13 samples/heo samples/rnss-example --out build/oldest/findings --reports FIR-6 --format csv,parquet,xlsx,pdf,html
	$(OLDEST)/python -m pytest -q tests/commands tests/export tests/ingest/test_files.py tests/ingest/test_almanacs.py tests/run/test_cluster.py tests/store/test_selection.py tests/study

.venv/pyvenv.cfg:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-dev: pyproject.toml | .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@ .venv/installed
