#!/usr/bin/env bash
# Has SQLsmith send random queries to a throwaway server, for SQLSMITH_SECONDS: by default an hour.
# Fails on a crash, and on an internal error that atoll raised. SQLSMITH_SEED repeats a run.
source "$(dirname "$0")/lib.sh"
need_commands sqlsmith sqlsmith
export MALLOC_PERTURB_=165 SQLSMITH_SECONDS=${SQLSMITH_SECONDS:-3600} SQLSMITH_SEED=${SQLSMITH_SEED:-$RANDOM}
export SQLSMITH_LOG=$target/sqlsmith.log
rm -f "$SQLSMITH_LOG"

say "running SQLsmith for $SQLSMITH_SECONDS s, with SQLSMITH_SEED=$SQLSMITH_SEED"
scripts/psql.sh --no-psqlrc --quiet --set=ON_ERROR_STOP=1 --file=tests/sweeps/sqlsmith.sql
[ -s "$SQLSMITH_LOG" ] || die "SQLsmith did not run to the end"

# The server's own errors come from files of C, and ours from files of Rust.
faults=$(awk '/(ERROR|FATAL):  / { error = /XX000/ ? $0 : "" }
  /LOCATION:  / { if (error && /\.rs:[0-9]+$/) print error; error = "" }
  /was terminated by signal|PANIC:  /' "$SQLSMITH_LOG")
[ -z "$faults" ] || die "SQLsmith found these, whose queries are in $SQLSMITH_LOG:"$'\n'"$faults"
say "SQLsmith found no crash and no internal error of atoll's"
