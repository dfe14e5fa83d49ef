# Releases: the archive of binaries, and checks of what users will install.

.PHONY: dist test-install ci-doc

dist: tools ## Build this machine's release archive into dist/, and try it
	scripts/dist.sh

test-install: tools ## Install from the package and from a git URL, and open the workbench with each
	scripts/test-install.sh

ci-doc: tools ## Build the library's documentation, with warnings denied
	RUSTDOCFLAGS="-D warnings" cargo doc --release --locked --no-deps --lib
