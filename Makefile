PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PAIR ?= notes/examples/fano
DATA ?=
INSTRUMENTS := tests/testing tests/audit tests/duality/test_space_bounds.py

.PHONY: demo test test-slow lint bench headline test-audit test-lowest test-windows test-arm

$(VENV)/installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/installed-%: $(VENV)/installed
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	touch $@

# Exit code 1 is an answer, "not dual", so only higher codes fail.
demo: $(VENV)/installed
	$(BIN)/logsquare decide $(PAIR)/G.dat $(PAIR)/H.dat || test $$? -eq 1
	@echo
	$(BIN)/logsquare demo

# Many tests start the command or pytest, and each would compile it if bytecode were not written.
# The two kernels are built side by side, or each of the two workers would build both.
# The instruments walk and fork their process, so their tests run apart from the large libraries.
test: WHICH := not slow
test-slow: WHICH := slow
test test-slow: export PYTHONDONTWRITEBYTECODE :=
test test-slow: export LOGSQUARE_CACHE ?= $(CURDIR)/.cache
test test-slow: $(VENV)/installed-test
	printf 'tree\nshallow\n' | xargs -P 2 -n 1 $(BIN)/python -c \
		'import sys; from logsquare.duality.engines.kernels.loading import kernel; kernel(sys.argv[1])'
	$(BIN)/python -m pytest --numprocesses 2 --dist worksteal -m '$(WHICH)' $(INSTRUMENTS)
	$(BIN)/python -m pytest --numprocesses 2 --dist worksteal -m '$(WHICH)' \
		$(addprefix --ignore=,$(INSTRUMENTS))

lint: $(VENV)/installed-test $(VENV)/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# The audit reads the interpreter's frames, and the meter must give the same figures everywhere, so
# both are tested on each version:
# make test-audit PYTHON=python3.13 VENV=.venv-3.13
test-audit: $(VENV)/installed
	$(BIN)/python -m pip install --quiet pytest pytest-xdist hypothesis coverage
	$(BIN)/python -m pytest --numprocesses 2 tests/audit tests/metering --ignore tests/metering/test_native.py $(MORE)

test-lowest:
	$(PYTHON) -m venv --clear .venv-lowest
	$(PYTHON) -c "import tomllib; p = tomllib.load(open('pyproject.toml', 'rb'))['project']; \
		more = p['optional-dependencies']; \
		print(*(d.replace('>=', '==', d[:d.find(';')].count('>=')) for d in p['dependencies'] + more['cluster'] + more['test'][1:]), sep='\n')" \
		> .venv-lowest/bounds.txt
	.venv-lowest/bin/python -m pip install --quiet --requirement .venv-lowest/bounds.txt --editable .
	.venv-lowest/bin/python -m pytest --numprocesses 2 --dist worksteal

.cache/%/python: .ci/% pyproject.toml
	rm -rf $(@D)
	$< $(@D)

# Each takes some tens of minutes. Polars and the later Hypothesis do not load under Wine 8.
test-windows: .cache/windows/python
	$< -m pytest -k "not frames_cells" --ignore tests/metering/test_native.py \
		$(addprefix tests/,test_platforms.py test_released.py audit cli formats metering output \
		course/test_grading.py experiments/test_function_sweeps.py \
		$(foreach x,decide resume shallow,duality/test_$x.py) \
		$(foreach x,assert_space caps plugin,testing/test_$x.py))

test-arm: .cache/arm/python
	$< -m pytest tests/test_platforms.py tests/metering/test_native.py \
		$(foreach x,decide shallow trees,tests/duality/test_$x.py)

bench: $(VENV)/installed-bench
	$(BIN)/python -m benchmarks $(if $(DATA),--data $(DATA))

headline: $(VENV)/installed
	$(BIN)/logsquare sweep tight-matching --sizes 8,14,24,42,76,142,272,530,1044 --measure decide \
		--engine pinned,stored --no-audit --out benchmarks/headline.json
	$(BIN)/python -m benchmarks.headline benchmarks/headline.json notes/headline.png
	$(BIN)/logsquare sweep tight-matching --sizes 8,14,24,42,76 --measure decide --no-audit \
		--affordable 1e11 --out notes/sweep.png
