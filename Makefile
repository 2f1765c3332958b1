PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: setup demo test lint

setup: $(VENV)/installed

$(VENV)/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable ".[dev]"
	$(BIN)/python -m compileall -q sosproof verifier/sosverify
	touch $@

demo: setup
	$(BIN)/sosproof certify examples/motzkin.pop
	$(BIN)/sosverify motzkin.cert.json --problem examples/motzkin.pop --lower 0

test: setup
	$(BIN)/python -m pytest --numprocesses auto --quiet -rs

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
