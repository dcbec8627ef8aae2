#!/usr/bin/env bash
# Runs libFuzzer on stable Rust: fuzz/run.sh [SECONDS] [TARGET...]
# By default every target runs for ten minutes. Inputs that fail are left in target/fuzz/findings.
# To run one again: fuzz/run.sh --replay TARGET FILE
source "$(dirname "$0")/../scripts/lib.sh"
have cargo || die "please install Rust 1.95 or newer, for instance with rustup"
need_commands c++ build-essential

folder=$target/fuzz
host=$(rustc --print host-tuple)
# The fuzzer gets the versions of crates that the library is built with.
cp Cargo.lock fuzz/Cargo.lock
coverage=(--cfg fuzzing -Cpasses=sancov-module -Cllvm-args=-sanitizer-coverage-{level=4,inline-8bit-counters,pc-table,trace-compares})
# Naming the target keeps the flags away from build scripts, which are not linked with libFuzzer.
RUSTFLAGS="${coverage[*]}" cargo build --release --manifest-path fuzz/Cargo.toml \
  --target "$host" --target-dir "$folder"
fuzzer=$folder/$host/release/atoll-fuzz

if [ "${1:-}" = --replay ]; then
  ATOLL_FUZZ_TARGET=$2 exec "$fuzzer" "$3"
fi
seconds=600
if [[ ${1:-} =~ ^[0-9]+$ ]]; then
  seconds=$1
  shift
fi
[ $# -gt 0 ] || set -- wkt wkb geojson polyline stored packed constructors pages relate overlay

mkdir -p "$folder/findings"
failed=()
for name; do
  say "fuzzing $name for $seconds s"
  mkdir -p "$folder/corpus/$name"
  log=$folder/$name.log
  if ATOLL_FUZZ_TARGET=$name ATOLL_FUZZ_CORPUS=$folder/corpus/$name "$fuzzer" \
    -max_total_time="$seconds" -timeout=60 -dict=fuzz/words.dict \
    -artifact_prefix="$folder/findings/$name-" "$folder/corpus/$name" 2>"$log"; then
    tail -n 1 "$log"
  else
    tail -n 30 "$log" | cut -c 1-400
    failed+=("$name")
  fi
done
[ ${#failed[@]} = 0 ] || die "the fuzzer found faults in: ${failed[*]}"
