PYTHON ?= python3
BIN := .venv/bin
BIOME := npx --yes @biomejs/biome@2.6.11

.PHONY: run test lint benchmarks assets speech experiments

run: .venv/.run
	$(BIN)/overica explore

test: .venv/.dev
	$(BIN)/pytest -n 2 --dist loadfile

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIOME) check --error-on-warnings

# Every module that can be run. One that fails does not hold up the rest.
benchmarks: .venv/.dev
	for file in $$(grep -rl --include='*.py' '^if __name__' benchmarks | sort); do \
		$(BIN)/python -m $$(echo $${file%.py} | tr / .) || failed="$$failed $$file"; \
	done; \
	[ -z "$$failed" ] || { echo "Failed:$$failed" >&2; exit 1; }

# Rebuilds every stored result. CIFAR is the path of data_batch_1.bin.
assets: .venv/.run
	$(BIN)/python -m explorer.stored "$(or $(CIFAR),$(error Set CIFAR to the path of data_batch_1.bin))"
	$(BIN)/python -m explorer.views.photographs.stored
	$(MAKE) speech experiments

# Downloads Piper and three of its voices.
speech: .venv/.run
	$(BIN)/pip install --quiet -e '.[speech]'
	$(BIN)/python -m explorer.stored.synthesis

# About an hour and a half on one core. If interrupted, it resumes from build/experiments.
NAMES ?= $$($(BIN)/python -c 'from overica_core.experiments.names import *; print(*EXPERIMENT_NAMES)')
experiments: .venv/.run
	for name in $(NAMES); do $(BIN)/overica experiment $$name -o build/experiments/$$name.csv || exit; done
	for name in $(NAMES); do mv build/experiments/$$name.csv assets/experiments/ || exit; done

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit("Python 3.11 or later is needed: make PYTHON=python3.12" * (sys.version_info < (3, 11)) or 0)'
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet -e '.[recordings]'
	@touch $@

.venv/.dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet -e '.[dev,recordings]'
	@touch $@ .venv/.run
