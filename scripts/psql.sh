#!/usr/bin/env bash
# Starts a throwaway server from the stage, loads pg_test_data/ and runs psql with these arguments.
source "$(dirname "$0")/lib.sh"
find_server
unset "${!PG@}"

folder=$(mktemp -d "$work/server-XXXXXX")
exec 8> >(exec scripts/guard.sh "$stage/bin/pg_ctl" "$folder" &>/dev/null)
guard=$!
trap 'exec 8>&-; wait $guard' EXIT

cp -a "$stage/template" "$folder/data"
give_to_server_user "$folder"
# If the server held the guard's pipe too, the guard would wait for ever.
as_server_user "$stage/bin/pg_ctl" start --silent --pgdata="$folder/data" --log="$folder/log" \
  --options="-k '$folder'" 8>&- </dev/null || die "the server did not start: $(cat "$folder/log")"

export PGHOST=$folder PGPORT=5432 PGUSER=postgres PGDATABASE=postgres
"$stage/bin/psql" --no-psqlrc --quiet --set=ON_ERROR_STOP=1 \
  --command='CREATE EXTENSION atoll' --file=pg_test_data/load.sql \
  --command='CREATE INDEX ON countries USING atoll (g)' \
  --command='CREATE INDEX ON places USING atoll (g)' \
  --command='CREATE INDEX ON shores USING atoll (g)'
say "a throwaway PostgreSQL $major holds the indexed tables countries, places and shores"
"$stage/bin/psql" "$@" 8>&-
