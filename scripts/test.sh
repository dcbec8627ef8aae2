#!/usr/bin/env bash
# Runs the tests against the staged server. Arguments go to `cargo test`.
source "$(dirname "$0")/lib.sh"
find_server
want_postgis
need_commands ogr2ogr gdal-bin git git nm binutils
scripts/stage.sh

# The tests reach the server through SQL alone, so one build of them serves every version.
ATOLL_STAGE=$stage cargo test --locked --no-default-features --no-fail-fast "$@"
