PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready

.PHONY: derive test lint figures pdf bench clean

derive: $(READY)
	$(BIN)/derive build --cache build/cache
	@$(MAKE) --no-print-directory build/.verified

# Only new certificates are rechecked, unless the checker has changed.
build/.verified: $(wildcard generated/certificates/*.json derive/checker/*.py derive/checker/rules/*/*.py derive/builds/verification.py)
	$(BIN)/derive verify --brief $(if $(filter %.py,$?),,$?)
	@touch $@

test: $(READY)
	$(BIN)/pytest -q -n auto --dist loadgroup

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy

vpath %.tex generated/proofs generated/audit
PDFS := $(patsubst %.tex,build/pdf/%.pdf,$(notdir $(wildcard generated/*/*.tex)))

pdf: $(PDFS)

FIGURES := build/figures/.drawn

figures: $(FIGURES)

$(FIGURES): $(READY) $(wildcard derive/documents/figures/*.py derive/audit/papers/figures.py derive/numerics/*.py generated/*.py)
	$(BIN)/python -m derive.audit.papers.figures build/figures
	@touch $@

.DELETE_ON_ERROR:
build/pdf/%.pdf: %.tex $(FIGURES)
	@command -v latexmk >/dev/null || \
	    { echo "make pdf needs TeX: install texlive-latex-recommended, latexmk and lmodern"; exit 1; }
	@mkdir -p build/pdf
	@TEXINPUTS=build: latexmk -g -pdf -interaction=nonstopmode -halt-on-error -outdir=build/pdf $< >build/pdf/$*.console 2>&1 || \
	    { tail -n 30 build/pdf/$*.console; exit 1; }
	@! grep -H -E '^Overfull|undefined references' build/pdf/$*.log
	@echo $@

BENCHMARKS ?= command_speed build_speed derivation_speed kernel_speed kernel_accuracy cycle_speed fates

bench: $(READY)
	@for name in $(BENCHMARKS); do $(BIN)/python -m tests.benchmarks.$$name || exit; done

clean:
	rm -rf build .venv

$(READY): pyproject.toml .constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --constraint .constraints.txt --editable '.[dev]'
	@touch $@
