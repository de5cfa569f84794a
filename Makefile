PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed
WORKFLOW := Snakefile workflow/Snakefile workflow/rules

.PHONY: study lint test test-install test-slurm bench bench-pipeline calibrate verify pictures format

study: $(READY)
	$(BIN)/snakemake --cores all

$(READY): envs/requirements.lock pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --requirement envs/requirements.lock
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	touch $@

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	PATH="$(CURDIR)/$(BIN):$$PATH" snakefmt --check $(WORKFLOW)
	$(BIN)/snakemake --lint

test: lint
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile

test-install: $(READY)
	$(BIN)/python -m pytest -m install

test-slurm: $(READY)
	tests/support/slurm_cluster.sh $(BIN)/python -m pytest -m slurm

bench: $(READY)
	$(BIN)/python benchmarks/benchmark.py
	$(BIN)/python benchmarks/benchmark_flights.py
	$(BIN)/python benchmarks/benchmark_steps.py
	$(BIN)/python benchmarks/benchmark_search.py
	$(BIN)/python benchmarks/benchmark_space.py

bench-pipeline: $(READY)
	$(BIN)/python benchmarks/benchmark_pipeline.py

calibrate: $(READY)
	$(BIN)/python benchmarks/calibrate.py
	$(BIN)/python benchmarks/calibrate_measured.py

verify: $(READY)
	$(BIN)/python benchmarks/verify_samplers.py
	$(BIN)/python benchmarks/verify_tails.py

pictures: $(READY)
	$(BIN)/python scripts/doc_pictures.py

format: $(READY)
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .
	PATH="$(CURDIR)/$(BIN):$$PATH" snakefmt $(WORKFLOW)
