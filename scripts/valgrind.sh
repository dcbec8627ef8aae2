#!/usr/bin/env bash
# Runs tests with their servers under Valgrind, and fails on a bad read, write or free with atoll on
# the stack. Arguments go to `cargo test`; without any, it runs each function and the index's scans.
source "$(dirname "$0")/lib.sh"
find_server
need_commands valgrind valgrind
scripts/stage.sh

folder=$stage/valgrind
rm -rf "$folder"
mkdir -p "$folder/logs"
give_to_server_user "$folder/logs"
# A server that was not built for Valgrind writes padding that it never set, so that is not looked for.
cat >"$folder/postgres" <<END
#!/bin/sh
exec valgrind --quiet --undef-value-errors=no --leak-check=no --num-callers=30 \\
  --log-file='$folder/logs/%p' '$stage/bin/postgres' "\$@"
END
chmod 755 "$folder/postgres"

[ $# -gt 0 ] || set -- --test sweeps --test index -- catalog:: scans::
outcome=0
ATOLL_SOAK='' ATOLL_POSTGRES=$folder/postgres scripts/test.sh "$@" || outcome=$?

logs=("$folder"/logs/*)
[ -e "${logs[0]}" ] || die "no server ran under Valgrind"
if grep -l 'atoll\.so\|atoll::' "${logs[@]}"; then die "Valgrind reports faults in the files above"; fi
say "Valgrind found no fault of atoll's in ${#logs[@]} processes"
exit "$outcome"
