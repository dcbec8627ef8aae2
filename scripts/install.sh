#!/usr/bin/env bash
# Builds atoll and copies it into the server's folders below DESTDIR. With --remove, removes it.
# No cluster is started, stopped or changed.
source "$(dirname "$0")/lib.sh"
find_server
root=${DESTDIR:-}

action=install_into
if [ "${1:-}" = --remove ]; then
  action=remove_from
elif [ -z "${SUDO_USER:-}" ] || have cargo || [ ! -d "$dist" ]; then
  # After `make`, `sudo make install` must work though root has no Rust.
  scripts/build.sh
fi

if [ -n "$root" ] || { [ -w "$pkglibdir" ] && [ -w "$sharedir/extension" ]; }; then
  $action "$root"
else
  have sudo || die "only root can write to $pkglibdir; run this again as root"
  say "using sudo to write to $pkglibdir and $sharedir/extension"
  sudo bash -ec "$(declare -p dist pkglibdir sharedir; declare -f $action); $action ''"
fi
if [ $action = install_into ]; then
  say "installed for PostgreSQL $major; in a database, run CREATE EXTENSION atoll"
else
  say "removed from PostgreSQL $major"
fi
