# shellcheck shell=bash
# Sourced by the scripts in dev/: moves to the checkout and keeps all that they build in .build/.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
mkdir -p .build/library
export PATH="$PATH:$HOME/.cargo/bin"
export R_LIBS="$PWD/.build/library${R_LIBS:+:$R_LIBS}"
export BAYESCENV_TARGET_DIR="$PWD/.build/cargo"
export CARGO_TARGET_DIR="$BAYESCENV_TARGET_DIR"
export LANG=C.UTF-8 LC_ALL=C.UTF-8
export BAYESCENV_SHARED="${BAYESCENV_SHARED:-$PWD/../shared}"
export DEBIAN_RUST="$PWD/.build/debian-rust"
