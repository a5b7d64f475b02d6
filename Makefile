PYTHON ?= python3
BIN := .venv/bin
# Many tests wait for servers, so three processes pay even on two cores.
SIDE_BY_SIDE := --numprocesses 3 --dist loadfile
# These drive a browser, kill real servers, or search many random plans and histories.
SLOW := tests/web tests/service/test_faults.py tests/service/test_embedded.py tests/service/test_uploads.py \
	tests/networks/books tests/networks/test_histories.py \
	tests/solver/test_score_floors.py tests/solver/test_optimum.py tests/solver/test_coupled_optimum.py

.PHONY: serve test test-slow test-bounds lint bench-tools constraints

serve: .venv/installed-service
	$(BIN)/passplan serve $(ARGS)

test: .venv/installed-test
	$(BIN)/pytest $(SIDE_BY_SIDE) $(addprefix --ignore=,$(SLOW)) $(ARGS)

# Without npm, the test that needs axe-core skips.
test-slow: .venv/installed-test $(if $(shell command -v npm),node_modules/installed)
	$(BIN)/pytest $(SIDE_BY_SIDE) $(SLOW) $(ARGS)

# Compiled code checks no index unless it is told to.
test-bounds: .venv/installed-test
	NUMBA_BOUNDSCHECK=1 $(BIN)/pytest $(SIDE_BY_SIDE) tests/solver $(ARGS)

lint: .venv/installed-test .venv/installed-lint node_modules/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	node_modules/.bin/eslint app/passplan/web
	node_modules/.bin/prettier --check --log-level warn app/passplan/web

bench-tools: .venv/installed-bench

# Needs uv.
constraints:
	uv pip compile --quiet --universal --all-extras --python-version 3.11 --no-header --no-annotate \
		pyproject.toml --output-file constraints.txt

# package.json pins each tool. A lock file would name a registry's host.
node_modules/installed: package.json
	@echo "Installing the page's checkers into node_modules"
	@npm install --silent --no-package-lock --ignore-scripts --no-audit --no-fund
	@touch $@

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/installed-%: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing passplan ($*) into .venv"
	@$(BIN)/pip install --quiet --constraint constraints.txt --editable '.$(if $(filter service,$*),,[$*])'
	@touch $@
