#!/usr/bin/env bash
# Builds the library and the extension's files into target/pgNN.
source "$(dirname "$0")/lib.sh"
find_server
need_build_tools

options=(--lib --release --locked --no-default-features --features "pg$major,unwind-on-oom")
# Lets this crate alone use the hook for failed allocations, which Rust has yet to stabilise.
export RUSTC_BOOTSTRAP=atoll
if [ -n "${QUICK:-}" ]; then
  settings=(opt-level=1 debug-assertions=true)
  [ "$QUICK" != fast ] || settings=(opt-level=3)
  for setting in "${settings[@]}" incremental=true codegen-units=64; do
    options+=(--config "profile.release.package.atoll.$setting")
  done
  cargo build "${options[@]}"
else
  # Cargo leaves out link-time optimisation when it builds the rlib too.
  cargo rustc "${options[@]}" --crate-type cdylib
fi

rm -rf "$dist"
mkdir -p "$dist/extension"
cp "$target/release/libatoll.so" "$dist/atoll.so"
LC_ALL=C
cp sql/*.control sql/upgrades/*.sql "$dist/extension/"
# Unlike cat, awk ends each part with a newline.
awk 1 sql/parts/*.sql >"$dist/extension/atoll--$version.sql"
awk 1 sql/postgis/*.sql >"$dist/extension/atoll_postgis--$version.sql"
