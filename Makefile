# Every target sets up what it needs, in .venv. PYTHON must be 3.11, 3.12 or 3.13.
PYTHON ?= python3

BIN := .venv/bin
INSTALLED := .venv/.installed
DEV_INSTALLED := .venv/.dev-installed
PIP_INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt

.PHONY: help install demo test test-deploy benchmark lint check constraints

help: ## List these targets
	@sed -n 's/^\([a-z-]*\):.*## /make \1: /p' Makefile

install: $(INSTALLED) ## Install the command as .venv/bin/burntrack

demo: $(INSTALLED) ## Start the whole system on a simulated fleet (PORT=N chooses the port)
	@exec $(BIN)/burntrack demo $(if $(PORT),--port $(PORT))

test: $(DEV_INSTALLED) ## Run the tests, on embedded servers
	@$(BIN)/burntrack compile
	$(BIN)/pytest -n 2 --dist loadfile --ignore tests/deploy

test-deploy: $(DEV_INSTALLED) ## Test the packages and the deployment files (needs the Debian packages in .ci/run)
	@$(PIP_INSTALL) --editable '.[deploy-tests]'
	$(BIN)/pytest -n 2 --dist loadfile tests/deploy

benchmark: $(DEV_INSTALLED) ## Measure speed against its targets (ARGS="night --element-sets FILE" narrows it)
	@$(PIP_INSTALL) --editable '.[benchmarks]'
	$(BIN)/python -m benchmarks $(ARGS)

lint: $(DEV_INSTALLED) ## Check style, types and the import rules
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

check: lint test test-deploy ## All that CI checks

constraints: ## Pin the newest versions that work together (run it with Python 3.11)
	$(PYTHON) -m venv --clear .venv/pinning
	.venv/pinning/bin/python -m pip install --quiet --editable '.[dev,deploy-tests,benchmarks]'
	.venv/pinning/bin/python -m pip freeze --exclude-editable > constraints.txt
	rm -r .venv/pinning

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; (3, 11) <= sys.version_info < (3, 14) or \
	    sys.exit("burntrack needs Python 3.11 to 3.13: name one, as in make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv || { $(PYTHON) -m venv --without-pip .venv && $(PYTHON) -m pip --python $(BIN)/python install pip; }

$(INSTALLED): pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing burntrack into .venv"
	@$(PIP_INSTALL) --editable .
	@touch $@

$(DEV_INSTALLED): pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing burntrack and its test tools into .venv"
	@$(PIP_INSTALL) --editable '.[dev]'
	@touch $@ $(INSTALLED)
