#!/usr/bin/env bash
# Serves the map from a throwaway server, until Ctrl-C. PORT names a port; by default any free one.
source "$(dirname "$0")/../../scripts/lib.sh"

folder=examples/map
need_npm_packages $folder
exec scripts/psql.sh --no-psqlrc --quiet --set=ON_ERROR_STOP=1 --file=$folder/map.sql \
  --command="\\! node $folder/server.mjs"
