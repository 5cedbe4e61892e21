PYTHON ?= python3
BIN := .venv/bin

.PHONY: bench demo docs test test-lowest

demo: .venv/installed
	$(BIN)/seisdeblur demo demo --overwrite

bench: .venv/installed
	$(BIN)/python benchmarks/validation.py --own

# Afresh each time, and with warnings as errors, so that no broken link passes.
docs: .venv/installed
	rm -rf site
	$(BIN)/sphinx-build --quiet --fail-on-warning docs site
	@echo "The manual is site/index.html"

# Two workers, whose idle threads must not spin. Each file stays whole, as the Slurm tests share ports.
test: .venv/installed docs
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	OMP_WAIT_POLICY=passive $(BIN)/pytest -n 2 --dist loadfile

# The tests, with each dependency at the lowest version that pyproject.toml allows.
test-lowest:
	$(PYTHON) -m venv --clear .venv-lowest
	sed -n 's/^    "\([a-z0-9-]*\)>=\([0-9.]*\).*/\1==\2/p' pyproject.toml > .venv-lowest/floors.txt
	.venv-lowest/bin/pip install --quiet --constraint .venv-lowest/floors.txt --editable . lasio playwright pylops pytest pyzgy segyio
	.venv-lowest/bin/pytest

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@
