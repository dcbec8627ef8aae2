#!/usr/bin/env bash
# Usage: build-counting.sh FILE
# Builds a copy of the library that calls __sanitizer_cov_trace_pc at each branch, for
# tests/sweeps/interrupts.rs. It shares the compiled dependencies of build.sh, and must follow it.
source "$(dirname "$0")/lib.sh"
find_server

# A static library, because cargo would write a second cdylib over the real one.
options=(--lib --release --locked --no-default-features --features "pg$major,unwind-on-oom" --crate-type staticlib)
settings=(opt-level=1 codegen-units=64)
if [ -n "${QUICK:-}" ]; then
  options+=(--crate-type rlib)
  settings+=(incremental=true)
fi
for setting in "${settings[@]}"; do
  options+=(--config "profile.release.package.atoll.$setting")
done
RUSTC_BOOTSTRAP=atoll cargo rustc --quiet "${options[@]}" -- -Cpasses=sancov-module \
  -Cllvm-args=-sanitizer-coverage-level=3 -Cllvm-args=-sanitizer-coverage-trace-pc

mapfile -t exported < <(nm --dynamic --defined-only --format=just-symbols "$dist/atoll.so")
mkdir -p "$(dirname "$1")"
echo "{ global: $(printf '%s; ' "${exported[@]}") local: *; };" >"$1.symbols"
cc -shared -o "$1" "${exported[@]/#/-u}" -Wl,--gc-sections,--version-script="$1.symbols" "$target/release/libatoll.a" -lm
