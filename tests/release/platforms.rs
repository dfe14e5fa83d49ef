//! The systems and the version of Rust that the manual names.

use std::process::Command;

use crate::support::{Lab, Ran};

#[test]
fn a_build_for_windows_is_refused_in_words() {
    let lab = Lab::new("");
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/crates/pmedian-instance/build.rs");
    Ran::of(Command::new("rustc").arg(script).arg("-o").arg(lab.path("script"))).exits(0);
    let run = |family| Ran::of(Command::new(lab.path("script")).env_clear().env(family, "")).exits(0);
    run("CARGO_CFG_WINDOWS").says("cargo::error=pmedian runs on Linux and macOS only").says("WSL");
    assert!(!run("CARGO_CFG_UNIX").stdout.contains("error"));
}

#[test]
fn the_manual_names_the_manifests_version_of_rust() {
    let version = env!("CARGO_PKG_RUST_VERSION");
    for page in [include_str!("../../README.md"), include_str!("../../docs/install.md")] {
        assert!(page.contains(&format!("{version} or later")));
    }
}
