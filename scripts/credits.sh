#!/usr/bin/env bash
# Prints the name and the licence of each crate that the library links, with the notices that it ships.
source "$(dirname "$0")/lib.sh"
find_server
shopt -s nullglob nocaseglob
options=(--quiet --locked --no-default-features --features "pg$major")
manifests=$(cargo metadata "${options[@]}" --format-version 1 --filter-platform "$(rustc --print host-tuple)" |
  grep -o '"manifest_path":"[^"]*' | cut -d'"' -f4)

echo
echo "The library also holds Rust's standard library (MIT OR Apache-2.0) and these crates."
declare -A printed_for
cargo tree "${options[@]}" --edges normal,no-proc-macro --prefix none --no-dedupe --format '{p} {l}' | tail -n +2 | sort -u |
  while read -r name number licence; do
    printf '\n==== %s %s: %s\n' "$name" "${number#v}" "$licence"
    # A vendored crate's folder may lack the version.
    manifest=$(grep -Fm1 "/$name-${number#v}/Cargo.toml" <<<"$manifests" || grep -Fm1 "/$name/Cargo.toml" <<<"$manifests")
    for notice in "${manifest%/*}"/{licen[cs]e,copying,copyright,notice}*; do
      [ -f "$notice" ] || continue
      sum=$(cksum <"$notice")
      if [ -n "${printed_for[$sum]:-}" ]; then
        echo "${notice##*/} is the same as ${printed_for[$sum]}."
      else
        printed_for[$sum]="${notice##*/} of $name, above"
        printf '\n%s\n' "$(cat "$notice")"
      fi
    done
  done
