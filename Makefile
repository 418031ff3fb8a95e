PYTHON ?= python3
PORT ?= 8000
HISWEB_HOME ?= .hisweb
TEST_PROCESSES ?= auto
BIN := .venv/bin

.PHONY: setup run test lint

setup: .venv/installed

.venv/installed: pyproject.toml requirements.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint requirements.txt --editable '.[dev]'
	touch $@

# Without a browser the other tests still run, and the next `make test` tries again.
.venv/browser: .venv/installed
	-$(BIN)/python -m tests.frontend.chromium && touch $@

run: setup
	HISWEB_HOME=$(HISWEB_HOME) exec $(BIN)/hisweb serve --port $(PORT)

test: setup .venv/browser
	$(BIN)/python -m pytest --numprocesses $(TEST_PROCESSES) $(TESTS)

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
