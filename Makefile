PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed

# Packages are installed without bytecode, so each process would otherwise compile them anew.
unexport PYTHONDONTWRITEBYTECODE

# `make UV=uv` installs with uv, which is several times as fast but does not read pip's settings.
ifdef UV
INSTALL := $(UV) pip install --quiet --python $(BIN)/python
else
INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check --no-compile --prefer-binary
endif
# Building these takes a C++ toolchain and much time, so an older wheel or a quick failure is better.
INSTALL += --only-binary networkit --only-binary numba --only-binary llvmlite
NO_WHEEL := If a package has no wheel for this machine, take conda: conda env create -f environment.yml

# The tests fill both cores, where the idle threads of BLAS and OpenMP would only spin.
PYTEST := OPENBLAS_NUM_THREADS=1 OMP_WAIT_POLICY=passive $(BIN)/pytest --numprocesses=2 --dist=worksteal

.PHONY: reports setup test test-long check lint wheel lab data full notebooks docs setup-docs

reports: setup
	$(BIN)/ucg report

setup: $(INSTALLED)

$(INSTALLED): pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "ucg needs Python 3.11 or newer; try: make PYTHON=python3.11")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(INSTALL) --editable '.[dev]' || { echo '$(NO_WHEEL)' >&2; exit 1; }
	touch $@

# The linters and the wheel's check use one core each, so they run side by side.
test: setup
	$(MAKE) --no-print-directory -j2 lint wheel
	$(PYTEST) -m 'not long'

# The copies of released notebooks, the longest tables of the papers, and the like.
test-long: setup
	$(PYTEST) -m long

# For the inner loop: fewer examples, no public graphs, and none of the tests marked slow.
check: lint
	UCG_EXAMPLES=10 UCG_DATA= UCG_REFERENCE= $(PYTEST) -m 'not slow and not long' --quiet -rfE

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

wheel: setup
	tools/check_wheel.sh $(BIN)/python

lab: setup
	$(INSTALL) --editable '.[lab]'
	$(BIN)/jupyter lab notebooks

# A warning or a broken link within the site fails it.
docs: setup-docs
	$(BIN)/python tools/build_site.py

setup-docs: .venv/docs-installed

.venv/docs-installed: $(INSTALLED)
	$(INSTALL) --editable '.[docs]'
	touch $@

data: setup
	$(BIN)/ucg download

full: data
	$(BIN)/ucg report --profile full

# Replaces the notebooks' stored outputs with those of a new full run, which takes hours.
notebooks: full
	$(BIN)/python tools/store_outputs.py reports/*.ipynb
