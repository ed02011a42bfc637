VENV ?= .venv
ifeq ($(OS),Windows_NT)
PYTHON ?= python
BIN := $(VENV)/Scripts
else
PYTHON ?= python3
BIN := $(VENV)/bin
endif

.PHONY: demo test bench train lint docs labs figures tables wheel-check test-oldest

demo: $(VENV)/.base
	$(BIN)/wfdb-symbolic demo --out demo-results

# Many tests start a process of their own. Where Python keeps no bytecode, each would compile the whole source again.
test: $(VENV)/.test
	$(BIN)/python -m compileall -q wfdb_symbolic adapters datasets
	$(BIN)/python -m pytest -n 2 --dist loadfile

# DATA is the folder that holds nsrdb, chfdb, nsr2db, chf2db and qtdb. PARTS may name some of the benchmarks.
DATA ?= $(if $(WFDB_SYMBOLIC_TEST_DATA),$(WFDB_SYMBOLIC_TEST_DATA)/physionet,$(WFDB_SYMBOLIC_DATA))
bench: $(VENV)/.base
	$(if $(DATA),,$(error Name the folder of the databases: make bench DATA=FOLDER))
	$(BIN)/python tests/benchmarks/speed.py "$(DATA)" $(PARTS)

# The shipped weights, and those that each leave out a quarter of the patients, for the benchmarks of accuracy.
train: $(VENV)/.train
	$(if $(DATA),,$(error Name the folder of the databases: make train DATA=FOLDER))
	$(BIN)/python -m datasets.training "$(DATA)"
	$(BIN)/python -m datasets.training.centile_curves "$(DATA)"

# mypy cannot follow package-dir, so it reads a copy that is laid out as the installed package is.
lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build/typed && mkdir -p build/typed
	cp -pR wfdb_symbolic build/typed/ && cp -pR adapters datasets build/typed/wfdb_symbolic/
	cd build/typed && $(abspath $(BIN))/mypy --config-file ../../pyproject.toml --cache-dir ../../.mypy_cache wfdb_symbolic

docs: $(VENV)/.dev
	$(BIN)/mkdocs build --strict

labs: $(VENV)/.test
	$(BIN)/python docs/labs/notebooks.py

figures: $(VENV)/.test
	$(BIN)/python docs/figures/methods.py
	$(BIN)/python docs/figures/screenshots.py

tables: $(VENV)/.base
	$(BIN)/python docs/feature_tables.py

test-oldest: $(VENV)/.base
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python build/oldest
	$(BIN)/uv pip install --quiet --python build/oldest --resolution lowest-direct -e ".[test]"
	build/oldest/bin/python -m pytest -n 2 --dist loadfile

wheel-check: $(VENV)/.dev
	bash .ci/try-install $(abspath $(BIN))/python

$(VENV)/pyvenv.cfg:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.base: pyproject.toml | $(VENV)/pyvenv.cfg
	$(BIN)/python -m pip install --quiet -e .
	touch $@

$(VENV)/.test $(VENV)/.dev $(VENV)/.train: $(VENV)/.%: pyproject.toml | $(VENV)/pyvenv.cfg
	$(BIN)/python -m pip install --quiet -e ".[$*]"
	touch $@
