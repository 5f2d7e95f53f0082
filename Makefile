BIN := .venv/bin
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

test: setup
	$(BIN)/pytest --numprocesses $(JOBS) --dist loadfile $(ARGS)

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: setup
	$(BIN)/python -m jurat_devnet.reference

# Run after changing the dependencies in pyproject.toml.
lock:
	PATH=".tools/bin:$$PATH" uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
		--generate-hashes --no-header --no-annotate --quiet --output-file requirements.lock
