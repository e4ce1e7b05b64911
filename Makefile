PYTHON ?= python3
PORT ?= 8000
# `make book SOLUTIONS=no` leaves the solutions out; so do serve and pdf.
SOLUTIONS ?= yes

BIN := $(CURDIR)/.venv/bin
READY := .venv/ready
BUILD := fdcourse build $(if $(filter yes,$(SOLUTIONS)),,--no-solutions)
RUNTIME := .pyodide
NODE_READY := node_modules/.package-lock.json
# In CI the site must have its own Pyodide and its editor. Elsewhere it can do without.
OR_ELSE = $(if $(CI),exit 1,echo $(1))
export PATH := $(BIN):$(PATH)

.PHONY: serve book pdf lab test lint test-site test-install test-newest test-released sheets bench clean

serve: book
	@echo "The book is at http://localhost:$(PORT)/ (Ctrl-C stops the server)"
	.venv/bin/python -m http.server $(PORT) --bind 127.0.0.1 --directory _build/html

book: $(READY)
	@$(MAKE) --silent $(NODE_READY) || $(call OR_ELSE,"npm could not fetch the code editor. Going on without it.")
	@if .venv/bin/python tools/fetch_runtime.py $(RUNTIME); then runtime="--runtime $(RUNTIME)"; \
	else $(call OR_ELSE,"Going on without it."); fi; \
	set -x; .venv/bin/$(BUILD) $$runtime

pdf: $(READY)
	.venv/bin/$(BUILD) --pdf

lab: $(READY)
	.venv/bin/fdcourse start notebooks
	.venv/bin/jupyter lab --LabApp.default_url=/lab/tree/notebooks/chapters

# Each worker takes whole files, because the cells of a notebook must run in order.
UNIT_TESTS := OPENBLAS_NUM_THREADS=1 .venv/bin/pytest -n auto --maxprocesses 4 --dist loadfile -m "not site and not install"
test: lint
	$(UNIT_TESTS)

lint: $(READY) $(NODE_READY)
	node_modules/.bin/biome ci --error-on-warnings
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/python tools/lint_notebooks.py
	.venv/bin/mypy
	.venv/bin/lint-imports --no-cache

test-site: book
	.venv/bin/pytest -n 2 -m site tests

test-install: $(READY)
	.venv/bin/pytest -n 2 -m install tests

# The newest Python at hand, with the newest libraries that it can take. NEWEST= names another.
test-newest:
	"$(or $(NEWEST),$(shell $(PYTHON) tools/newest_python.py))" -m venv --clear .venv/newest
	.venv/newest/bin/python -m pip install --quiet -e ".[lab,book,grading,fast,mesh,test]"
	PATH="$(CURDIR)/.venv/newest/bin:$$PATH" $(UNIT_TESTS:.venv/%=.venv/newest/%)

test-released: $(READY)
	.venv/bin/python tools/run_released.py

sheets: $(READY)
	.venv/bin/fdcourse sheets

# Devito asks for its own version of NumPy, so the peers get an environment of their own.
# `make bench PARTS=speed` measures one part: speed, growth, book, browser or ci.
bench: $(READY)
	$(PYTHON) -m venv .venv/bench
	.venv/bench/bin/python -m pip install --quiet -e ".[fast,bench]"
	.venv/bench/bin/python -m benchmarks $(PARTS)

clean:
	rm -rf _build

$(READY): requirements.txt requirements-test.txt pyproject.toml
	$(PYTHON) -m venv .venv
	.venv/bin/python -m pip install --quiet -r requirements.txt -r requirements-test.txt -e .
	JUPYTER_CONFIG_DIR=.venv/etc/jupyter .venv/bin/jupytext-config set-default-viewer myst markdown
	touch $@

$(NODE_READY): package-lock.json
	npm ci --silent
