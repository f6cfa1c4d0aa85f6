PYTHON ?= python3
BIN := .venv/bin
PYTEST := $(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder

.PHONY: demo test test-slow lint cluster tryton benchmark nights reference constraints

demo: .venv/.has-barter
	@$(BIN)/barter demo

test: .venv/.has-dev
	$(PYTEST) -m 'not slow'

test-slow: .venv/.has-dev
	.ci/need-packages postgresql mariadb-server
	$(PYTEST) -m slow

lint: .venv/.has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/sqlfluff lint --processes 2 sql

cluster: .venv/.has-cluster
	.ci/need-packages postgresql redis-server
	$(BIN)/python -m cluster.rehearse

tryton: .venv/.has-postgresql .venv/tryton/.ready
	.ci/need-packages postgresql
	$(BIN)/python -m examples.tryton.round_trip .venv/tryton/bin

.venv/tryton/.ready: examples/tryton/requirements.txt | $(BIN)/pip
	$(PYTHON) -m venv .venv/tryton
	.venv/tryton/bin/pip install --quiet --disable-pip-version-check --requirement $<
	@touch $@

benchmark: .venv/.has-dev
	.ci/need-packages postgresql
	$(BIN)/python -m benchmarks.run

nights: .venv/.has-barter
	$(BIN)/python -m benchmarks.nights.run

reference: .venv/.has-barter
	$(BIN)/python -m barter_core.feeds.vocabulary.reference > docs/headers.md
	$(BIN)/python -m barter_core.plans.reference > docs/tables.md
	$(BIN)/python -m pipelines.column_tracing > pipelines/column_lineage.json

# Pins the newest versions that pyproject.toml allows. Run it on the oldest supported Python.
constraints:
	scratch=$$(mktemp -d) && trap 'rm -rf $$scratch' EXIT && $(PYTHON) -m venv $$scratch \
	&& $$scratch/bin/pip install --quiet --editable '.[dev,cluster]' \
	&& $$scratch/bin/pip freeze --exclude-editable > $$scratch/pins && mv $$scratch/pins constraints.txt

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Barter needs Python 3.11 or later: make PYTHON=python3.12")'
	@echo "Making a Python environment in .venv"
	@$(PYTHON) -m venv .venv

# pip's own output is shown only if it fails. It compiles the libraries, but not an editable Barter.
.venv/.has-%: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing Barter and its libraries, which takes a minute or two"
	@$(BIN)/pip install --disable-pip-version-check --constraint constraints.txt \
		--editable '.$(if $(filter barter,$*),,[$*])' > .venv/install.log 2>&1 \
		|| { tail -n 30 .venv/install.log; echo "The whole log is .venv/install.log"; exit 1; }
	@$(BIN)/python -m compileall -q barter_core pipelines
	@touch $@
