//! Refuses a system that pmedian does not support. Every build includes this crate, and Cargo runs this script long before
//! it would have compiled HiGHS.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var_os("CARGO_CFG_UNIX").is_none() {
        println!(
            "cargo::error=pmedian runs on Linux and macOS only. On Windows, install WSL with `wsl --install`, and build \
             or install pmedian inside it."
        );
    }
}
