#!/usr/bin/env bash
# Checks the form of all Rust, C, shell, Python and JavaScript in the repository.
source "$(dirname "$0")/lib.sh"
find_server
need_build_tools
need_commands shellcheck shellcheck git git

cargo fmt --check
cargo clippy --locked --all-targets --no-default-features --features "pg$major" -- -D warnings
if [ -f fuzz/Cargo.toml ]; then
  cargo fmt --check --manifest-path fuzz/Cargo.toml
  cargo clippy --all-targets --manifest-path fuzz/Cargo.toml --target-dir "$target" -- -D warnings
fi

cc -fsyntax-only -Wall -Wextra -Werror -D_GNU_SOURCE \
  -isystem "$("$PG_CONFIG" --includedir-server)" tests/sweeps/probe.c

git ls-files -z '*.sh' .ci/run | xargs -0 shellcheck --external-sources --source-path=SCRIPTDIR

mapfile -t python < <(git ls-files '*.py')
scripts/python.sh -m ruff check --no-cache "${python[@]}"
scripts/python.sh -m ruff format --no-cache --check "${python[@]}"
scripts/python.sh -m mypy --strict --ignore-missing-imports --cache-dir "$target/mypy" "${python[@]}"

need_npm_packages examples/map
(
  cd examples/map
  node_modules/.bin/eslint --max-warnings 0
  node_modules/.bin/tsc --checkJs --strict --noEmit
)
