BIN := .venv/bin
UV := PATH=".tools/bin:$$PATH" uv
LOCK := $(UV) pip compile --universal --python-version 3.11 --generate-hashes --no-header --no-annotate --quiet
# Tests on real processes spend much of their time waiting for blocks.
JOBS ?= 4
# Installing the package fetches these from npm.
PAGE_LIBRARIES := node/jurat_node/web/package-lock.json node/jurat_node/web/libraries.js
# The demo and the tests start many interpreters, and each would compile all that it imports.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: setup demo check test lint docs lock

setup: .venv/.installed

.venv/.installed: requirements.lock pyproject.toml .ci/setup $(PAGE_LIBRARIES)
	@.ci/setup
	@touch $@

demo: setup
	@$(BIN)/jurat devnet demo

check: lint
	$(BIN)/pytest --numprocesses $(JOBS) --dist loadfile --no-processes -m "not slow" -q -rfE $(ARGS)

test: setup .tools/slither/.installed
	$(BIN)/pytest --numprocesses $(JOBS) --dist loadfile $(ARGS)

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: setup
	$(BIN)/python -m jurat_devnet.reference

# A test runs it on the contracts. It has an environment of its own, which keeps web3 out of ours.
.tools/slither/.installed: .ci/slither.lock | setup
	$(UV) venv --quiet --allow-existing --python $(BIN)/python .tools/slither
	$(UV) pip sync --quiet --python .tools/slither --require-hashes .ci/slither.lock
	@touch $@

# Run after changing the dependencies in pyproject.toml.
lock:
	$(LOCK) pyproject.toml --all-extras --output-file requirements.lock
	echo slither-analyzer==0.11.6 | $(LOCK) - --output-file .ci/slither.lock
