PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt
BENCHMARKS := $(subst /,.,$(basename $(shell grep -rl --include='*.py' '^if __name__' benchmarks | grep -v bare_celery | sort)))

.PHONY: run test lint bench

run: $(VENV)/.run
	$(BIN)/sitewright serve --example $(ARGS)

# Kernels are compiled first, so that the test processes do not each compile them.
test: $(VENV)/.test
	$(BIN)/python -m tests.compile
	$(BIN)/python -m pytest --numprocesses 2 --dist loadfile $(ARGS)

lint: $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# mealpy pins an old NumPy that it does not need, so it comes without its dependencies.
bench: $(VENV)/.bench
	$(INSTALL) --no-deps mealpy
	for name in $(BENCHMARKS); do $(BIN)/python -m $$name || exit 1; done

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.run: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable .
	touch $@

$(VENV)/.%: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable '.[$*]'
	touch $@
