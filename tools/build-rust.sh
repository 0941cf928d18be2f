#!/bin/sh
# Run from src/ by Makevars and Makevars.win: builds the Rust library and copies it there.
# Usage: build-rust.sh CARGO VENDORED LIB_DIR [CARGO_FLAG...]
set -e
cargo=$1 vendored=$2 lib_dir=$3
shift 3
target_dir=${BAYESCENV_TARGET_DIR:-rust/target}

if "$vendored"; then
  # R CMD check would report what these folders hold.
  trap 'rm -rf .cargo vendor rust/target' EXIT
  # macOS has no xz program, but its tar needs none.
  tar -xf rust/vendor.tar.xz
  # A private cargo home keeps the build out of the user's own.
  mkdir -p .cargo
  cp rust/vendor-config.toml .cargo/config.toml
  CARGO_HOME=$(pwd)/.cargo
  export CARGO_HOME
fi

# CRAN allows two jobs.
"$cargo" build -j 2 --lib --release --manifest-path=rust/Cargo.toml --target-dir="$target_dir" "$@"
cp "$target_dir/$lib_dir/libbayescenv.a" .
