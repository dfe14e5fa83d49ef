# The paper's peers.

.PHONY: bench-baselines

bench-baselines: build ## Time Benders and its peers on a few rows of the tables
	$(PMEDIAN) run experiments/peers-subset.toml --jobs 1 --force
	$(PMEDIAN) report output/peers-subset --table runs
