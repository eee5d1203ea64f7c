PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
RUST_SOURCES := Cargo.toml Cargo.lock $(shell find rust -name '*.rs' -o -name Cargo.toml)

.PHONY: build demo wheel test test-engines test-oldest test-wheel test-git lint format bench clean

build: $(VENV)/.built

$(VENV)/.created: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --upgrade "pip>=25.1" "maturin>=1.9,<2"
	touch $@

# One stamp for each dependency group of pyproject.toml.
$(VENV)/.group-%: $(VENV)/.created
	$(BIN)/pip install --quiet --group $*
	touch $@

$(VENV)/.built: $(VENV)/.created $(RUST_SOURCES)
	env -u CONDA_PREFIX VIRTUAL_ENV=$(abspath $(VENV)) $(BIN)/maturin develop --release --locked
	touch $@

demo: build $(VENV)/.group-plot
	$(BIN)/python examples/demo.py
	$(BIN)/python examples/report.py

# On Linux, maturin gives the wheel the oldest manylinux tag that its symbols allow.
wheel: $(VENV)/.created
	rm -f dist/finseries-*
	$(BIN)/maturin build --release --locked --interpreter $(BIN)/python --out dist
	$(BIN)/maturin sdist --out dist

test: build $(VENV)/.group-test
	cargo test --release --locked --package finseries-core
	$(BIN)/pytest

# forecast_many on a local Dask cluster and in a local Spark session, which needs Java 17 or later.
test-engines: build $(VENV)/.group-test $(VENV)/.group-engines
	$(BIN)/pytest tests/engines

# The Python tests again, on the oldest NumPy and pandas that the package supports.
test-oldest: build
	$(MAKE) VENV=.venv-oldest .venv-oldest/.group-oldest
	PYTHONPATH=python .venv-oldest/bin/pytest

# The wheel in clean environments without Rust, and the contents of the sdist.
test-wheel: wheel
	$(BIN)/python .ci/installs.py oldest newest sdist

# An install of the last commit from its git URL.
test-git: $(VENV)/.created
	$(BIN)/python .ci/installs.py git

lint: $(VENV)/.group-lint
	cargo fmt --check
	PYO3_PYTHON=$(abspath $(BIN))/python cargo clippy --workspace --all-targets --locked -- -D warnings
	$(BIN)/ruff format --check .
	$(BIN)/ruff check .
	$(BIN)/mypy

format: $(VENV)/.group-lint
	cargo fmt
	$(BIN)/ruff format .

# ONLY names the benchmarks to run; DATA is a folder of best known optima. The peers get an
# environment of their own, because they hold pandas back.
bench: build
	$(MAKE) VENV=.venv-bench .venv-bench/.group-bench
	PYTHONPATH=python .venv-bench/bin/python benches/run.py $(ONLY) $(if $(DATA),--data $(DATA))

clean:
	rm -rf target dist .venv .venv-oldest .venv-bench python/finseries/_core*.so
