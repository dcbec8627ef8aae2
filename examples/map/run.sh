#!/usr/bin/env bash
# Serves the map from a throwaway server, until Ctrl-C. PORT names a port; by default any free one.
source "$(dirname "$0")/../../scripts/lib.sh"
need_commands node nodejs npm npm

folder=examples/map
if [ ! $folder/node_modules/.package-lock.json -nt $folder/package-lock.json ]; then
  may_fetch "the npm packages of $folder"
  say "installing the npm packages of $folder"
  npm ci --prefix $folder --ignore-scripts --no-audit --no-fund --loglevel=error >&2
fi
exec scripts/psql.sh --no-psqlrc --quiet --set=ON_ERROR_STOP=1 --file=$folder/map.sql \
  --command="\\! node $folder/server.mjs"
