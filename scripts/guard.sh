#!/usr/bin/env bash
# Usage: guard.sh PG_CTL FOLDER [--keep]
# Waits for the end of its input, then stops the server in FOLDER/data and removes FOLDER.
# The kernel closes the pipe however its holder dies, so no server outlives what started it.
cd / || exit
trap '' INT TERM HUP
read -r _

stop=("$1" stop --silent --pgdata="$2/data")
if [ "$(id -u)" = 0 ]; then
  stop=(setpriv --reuid=nobody --regid="$(id -g nobody)" --clear-groups "${stop[@]}")
fi
if [ "${3:-}" = --keep ]; then
  "${stop[@]}" --mode=fast --timeout=300
else
  "${stop[@]}" --mode=immediate
  rm -rf "$2"
fi
