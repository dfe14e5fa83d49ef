# Everything is built under the release profile, so that HiGHS is compiled once.
CARGO_TARGET_DIR ?= target
PMEDIAN := $(abspath $(CARGO_TARGET_DIR))/release/pmedian

# Cargo features, as in `make run FEATURES=system-highs`. A variable of this name in the environment is ignored.
FEATURES :=
FEATURE_FLAGS := $(addprefix --features ,$(FEATURES))
# These select the default members, which are all four crates. Selecting one crate with `-p` can give its
# dependencies other features, and HiGHS is then compiled again.
CARGO_FLAGS := --release --locked $(FEATURE_FLAGS)

.PHONY: run test test-published build tools lint bench peers bench-peers bench-sources

run: build ## Open the workbench with the quick tour solving
	@$(PMEDIAN) --launch experiments/quick-tour.toml

test: tools ## Run the tests
	cargo test $(CARGO_FLAGS)

test-published: tools ## Check published optima on the public instances in PMEDIAN_INSTANCES, or else ../shared/data
	cargo test $(CARGO_FLAGS) -- --ignored published

build: tools
	cargo build $(CARGO_FLAGS)

tools:
	@scripts/install-build-tools.sh

lint: tools
	cargo fmt --all --check
	cargo clippy $(CARGO_FLAGS) --all-targets -- -D warnings

bench: tools ## Time rows of the paper's tables under both presets; see docs/benchmarks.md for BENCH
	cargo bench --locked $(FEATURE_FLAGS) --bench tables -- $(BENCH)

PEERS ?= $(CARGO_TARGET_DIR)/peers

peers:
	test -x $(PEERS)/bin/pip || python3 -m venv $(PEERS)
	$(PEERS)/bin/pip install --quiet spopt highspy kmedoids pbp-pmedian

bench-peers: build peers ## Time spopt, pbp-pmedian and FasterPAM, which it installs apart, beside pmedian
	$(PEERS)/bin/python scripts/bench_peers.py $(PMEDIAN) instances $(or $(PMEDIAN_INSTANCES),../shared/data)

bench-sources: build peers ## Time road networks and feature vectors
	$(PEERS)/bin/python scripts/bench_sources.py $(PMEDIAN) $(or $(PMEDIAN_INSTANCES),../shared/data)

-include make/*.mk
