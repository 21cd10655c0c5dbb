# `make` builds the report and `make test` runs the tests. Both set up .venv first.
SUPPORTED = import sys; sys.exit(not (3, 11) <= sys.version_info < (3, 14))
PYTHON ?= $(firstword $(foreach name,python3 python3.13 python3.12 python3.11,$(shell $(name) -c '$(SUPPORTED)' 2>/dev/null && echo $(name))) python3)
CORES ?= 4
export PATH := $(CURDIR)/.venv/bin:$(PATH)
# `make VERBOSE=1` shows Snakemake's own output in place of the progress.
RUN = $(if $(VERBOSE),.venv/bin/snakemake,.venv/bin/python -m epiphase.cli.run)
# With a worker on each core, threads of the linear algebra would only get in each other's way.
PYTEST = OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 .venv/bin/pytest --numprocesses 2
INSTALL = .venv/bin/python -m pip install --quiet --constraint requirements.txt

.PHONY: report audit test test-slow speed lint docs clean

report: .venv/installed
	$(RUN) --cores $(CORES) $(ARGUMENTS)

audit: .venv/installed
	$(RUN) --cores $(CORES) audit $(ARGUMENTS)

test: .venv/installed-test
	$(PYTEST) --dist loadfile -m "not slow"

test-slow: .venv/installed-test
	$(PYTEST) --dist worksteal -m slow

speed: .venv/installed-peers
	$(RUN) --cores 1 speed --forcerun time_mode time_sampling time_growth time_filter \
		--configfile workflow/benchmarks/phases.yaml $(ARGUMENTS)

lint: .venv/installed-development
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy
	.venv/bin/lint-imports
	.venv/bin/snakefmt --check Snakefile workflow/Snakefile workflow/rules
	.venv/bin/snakemake --lint
	.venv/bin/python workflow/manual/generate.py --check

# The site is build/site/index.html. A broken link or anchor fails the build.
docs: .venv/installed-docs
	.venv/bin/python workflow/manual/generate.py
	.venv/bin/mkdocs build --strict

clean:
	rm -rf .snakemake logs report/index.html
	find results -mindepth 1 -maxdepth 1 ! -name README.md -exec rm -rf {} +

.venv/installed: pyproject.toml requirements.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "epiphase needs Python 3.11 or later: try make PYTHON=python3.11")'
	@$(PYTHON) -c '$(SUPPORTED)' || echo "epiphase supports Python 3.11 to 3.13. A later one needs a C compiler, and is untested."
	test -x .venv/bin/pip || $(PYTHON) -m venv .venv
	$(INSTALL) --editable .
	touch $@

.venv/installed-%: .venv/installed
	$(INSTALL) --editable '.[$*]'
	touch $@
