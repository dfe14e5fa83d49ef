# Checks of the proof that take too long for `make test`. See docs/testing.md.

.PHONY: soak mutants checker-conditions certify-records

soak: tools ## Hold 100,000 random instances against brute force, and 1,000 against F3
	cargo test $(CARGO_FLAGS) --test solver soak -- --ignored --nocapture

checker-conditions: tools ## Remove each condition of the checker in turn, and see that a test fails
	python3 scripts/checker_conditions.py $(CARGO_FLAGS)

RECORDS := ds3n08 ds3xA ufllib/koerkel-ghosh/ga250b-1:free fl1400:500 d2103:50 rl5934:50 sw24978:75,100,250,500 \
	ch71009:10000 pla85900:10000,20000,30000 usa115475:20000 ara238025:10000,20000

certify-records: tools ## Make and check the certificates of the results that improve on or contradict the literature
	cargo bench --locked $(FEATURE_FLAGS) --bench tables -- $(RECORDS) --certify --untimed --limit 300 --keep output/records

mutants: tools ## Change cuts, fixing and pruning one operator at a time; MUTANTS="tree" picks files
	@cargo mutants --version >/dev/null 2>&1 || cargo install cargo-mutants --locked
	scripts/mutants.sh $(or $(MUTANTS),.) $(FEATURE_FLAGS)
