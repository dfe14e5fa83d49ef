#!/bin/sh
# Installs what compiling HiGHS needs (CMake, a C++ compiler, libclang), or says what to install.
set -eu

has() { command -v "$1" >/dev/null 2>&1; }

has_libclang() {
    for folder in "${LIBCLANG_PATH:-}" /usr/lib/llvm*/lib /usr/lib /usr/lib64 /usr/lib/*-linux-gnu /usr/local/lib \
        /Library/Developer/CommandLineTools/usr/lib /Applications/Xcode.app/Contents/Developer/Toolchains/*/usr/lib; do
        for library in "$folder"/libclang.so* "$folder"/libclang-[0-9]*.so* "$folder"/libclang.dylib; do
            [ -e "$library" ] && return 0
        done
    done
    return 1
}

missing() {
    has cmake || printf ' CMake'
    has "${CXX:-c++}" || printf ' C++'
    has_libclang || printf ' libclang'
}

as_root() {
    if [ "$(id -u)" -eq 0 ]; then sh -c "$1"; else has sudo && sudo sh -c "$1"; fi
}

if ! has cargo; then
    echo "pmedian needs Rust: install it from https://rustup.rs and run make again." >&2
    exit 1
fi
[ -n "$(missing)" ] || exit 0

runner=as_root
if has apt-get; then
    install="apt-get update -qq && DEBIAN_FRONTEND=noninteractive apt-get install -y -qq cmake g++ libclang-dev"
elif has dnf; then
    install="dnf install -y cmake gcc-c++ clang-devel"
elif has zypper; then
    install="zypper --non-interactive install cmake gcc-c++ clang-devel"
elif has pacman; then
    install="pacman -S --needed --noconfirm cmake gcc clang"
elif has brew; then
    install="brew install cmake" runner=eval
else
    install=""
fi

if [ -n "$install" ]; then
    echo "Missing:$(missing). Running: $install" >&2
    $runner "$install" || true
fi
if [ -n "$(missing)" ]; then
    echo "Still missing:$(missing). Install them, or load their modules on a cluster, and run make again." >&2
    [ -z "$install" ] || echo "An administrator can run: $install" >&2
    echo "If libclang is in an unusual place, set LIBCLANG_PATH to its folder." >&2
    exit 1
fi
