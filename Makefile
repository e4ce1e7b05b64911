PYTHON ?= python3
PORT ?= 8000
# `make book SOLUTIONS=no` leaves the solutions out; so do serve and pdf.
SOLUTIONS ?= yes

BIN := $(CURDIR)/.venv/bin
READY := .venv/ready
BUILD := fdcourse build $(if $(filter yes,$(SOLUTIONS)),,--no-solutions)
export PATH := $(BIN):$(PATH)

.PHONY: serve book pdf lab test lint test-site test-install sheets bench clean

serve: book
	@echo "The book is at http://localhost:$(PORT)/ (Ctrl-C stops the server)"
	.venv/bin/python -m http.server $(PORT) --bind 127.0.0.1 --directory _build/html

book: $(READY)
	.venv/bin/$(BUILD)

pdf: $(READY)
	.venv/bin/$(BUILD) --pdf

lab: $(READY)
	.venv/bin/jupyter lab --LabApp.default_url=/lab/tree/chapters

# Each worker takes whole files, because the cells of a notebook must run in order.
test: lint
	OPENBLAS_NUM_THREADS=1 .venv/bin/pytest -n auto --maxprocesses 4 --dist loadfile -m "not site and not install"

lint: $(READY)
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/python tools/lint_notebooks.py
	.venv/bin/mypy

test-site: book
	.venv/bin/pytest -n 2 -m site tests

test-install: $(READY)
	.venv/bin/pytest -n 2 -m install tests

sheets: $(READY)
	.venv/bin/fdcourse sheets

# Devito asks for its own version of NumPy, so the peers get an environment of their own.
# `make bench PARTS=speed` measures one part: speed, growth, book or ci.
bench: $(READY)
	$(PYTHON) -m venv .venv/bench
	.venv/bench/bin/python -m pip install --quiet -e ".[fast,bench]"
	.venv/bench/bin/python -m benchmarks $(PARTS)

clean:
	rm -rf _build

$(READY): requirements.txt requirements-test.txt pyproject.toml
	$(PYTHON) -m venv .venv
	.venv/bin/python -m pip install --quiet -r requirements.txt -r requirements-test.txt -e .
	JUPYTER_CONFIG_DIR=.venv/etc/jupyter bash postBuild
	touch $@
