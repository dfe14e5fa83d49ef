# The Python package: its wheel, its sdist and its checks.

.PHONY: wheel sdist lint-python test-python test-python-install bench-python ci-python python-peers

# The tools and the peers are installed apart from the user's own Python, and outside the checkout.
PYTHON_ENV ?= $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/pmedian/python
PIP_INSTALL := $(PYTHON_ENV)/bin/pip install --quiet --disable-pip-version-check
MATURIN := $(PYTHON_ENV)/bin/maturin

$(MATURIN):
	test -x $(PYTHON_ENV)/bin/pip || python3 -m venv $(PYTHON_ENV)
	$(PIP_INSTALL) 'maturin>=1.9.4,<2'

wheel: tools $(MATURIN) ## Build the Python wheel into dist/
	rm -f dist/pmedian-*.whl
	scripts/licences.sh > bindings/python/python/pmedian/THIRD-PARTY-LICENCES
	$(MATURIN) build --release $(FEATURE_FLAGS) --out dist

sdist: $(MATURIN) ## Build the Python source distribution into dist/sdist/
	rm -rf dist/sdist
	$(MATURIN) sdist --out dist/sdist

python-peers: wheel
	$(PIP_INSTALL) --requirement bindings/python/requirements-test.txt
	$(PIP_INSTALL) --force-reinstall --no-deps dist/pmedian-*.whl

# Maturin builds PyO3 under other variables than Clippy does. With a feature of its own, Clippy's copy is kept apart, and
# neither is compiled again after the other.
lint-python: python-peers ## Run Clippy on the extension module, and check the package's types and stubs
	cargo clippy $(CARGO_FLAGS) --package pmedian-python --features pyo3/extension-module -- -D warnings
	$(PYTHON_ENV)/bin/mypy --cache-dir $(PYTHON_ENV)/mypy-cache bindings/python/python bindings/python/benches
	MYPY_CACHE_DIR=$(PYTHON_ENV)/mypy-cache $(PYTHON_ENV)/bin/python -m mypy.stubtest --mypy-config-file pyproject.toml pmedian._core

test-python: python-peers ## Test the installed wheel, beside spopt and scikit-learn
	PYTHONDONTWRITEBYTECODE=1 $(PYTHON_ENV)/bin/pytest --quiet $(PYTEST)

test-python-install: wheel sdist ## Install the wheel, the sdist and the committed git URL, each in a new environment
	CARGO_TARGET_DIR=$(abspath $(CARGO_TARGET_DIR)) scripts/test-python-install.sh $(CURDIR)/dist/pmedian-*.whl \
		$(CURDIR)/dist/sdist/pmedian-*.tar.gz git+file://$(CURDIR)@$$(git rev-parse HEAD)

bench-python: python-peers ## Measure what a call from Python adds to the library's time and memory
	$(PYTHON_ENV)/bin/python bindings/python/benches/overhead.py

ci-python:
	scripts/check-features.sh
	$(MAKE) lint-python test-python
