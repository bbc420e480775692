PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: bench demo docs pictures test lint lint-front-end

demo: $(VENV)/installed
	mkdir -p demo
	$(BIN)/nullcline analyze competition -o demo/competition.html

test: $(VENV)/installed
	$(BIN)/pytest -q -rs -n auto

lint: $(VENV)/installed lint-front-end
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

lint-front-end: node_modules/.installed
	npm run --silent check

node_modules/.installed: package.json
	npm install --silent --no-audit --no-fund
	touch $@

docs: $(VENV)/installed
	$(BIN)/mkdocs build --strict

pictures: $(VENV)/installed
	$(BIN)/python docs/draw.py

# The peers have an environment of their own, so that they never become dependencies.
bench: build/bench/installed
	build/bench/bin/python -m benchmarks

build/bench/installed: pyproject.toml benchmarks/requirements.txt
	$(PYTHON) -m venv build/bench
	build/bench/bin/python -m pip install --quiet --editable . -r benchmarks/requirements.txt
	touch $@

$(VENV)/installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@
