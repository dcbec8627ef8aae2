#!/usr/bin/env bash
# Installs the build into a private copy of the server, which finds its files relative to itself.
# The stage holds that copy in root/, links to it named bin, lib and extension, and an empty
# cluster in template/. target/stage links to the latest stage.
source "$(dirname "$0")/lib.sh"
if [ "${1:-}" = --remove ]; then
  rm -rf "$stages"
  exit
fi
find_server
make_own_folder "$work"

copy_server() {
  local folder
  if [ -n "${PG:-}" ]; then
    # conda-forge's build has its folder written into it, so a copy would read the original's files.
    install_conda_server "$stage/root${bindir%/bin}"
  else
    for folder in "$bindir" "$pkglibdir" "$sharedir"; do
      mkdir -p "$stage/root$folder"
      tar -C "$folder" --exclude=./bitcode --exclude=./man -c . |
        tar -C "$stage/root$folder" --no-same-owner -x
    done
  fi
  chmod -R a+rX "$stage/root"
  ln -s "root$bindir" "$stage/bin"
  ln -s "root$pkglibdir" "$stage/lib"
  ln -s "root$sharedir/extension" "$stage/extension"
}

make_template() {
  mkdir "$stage/template"
  give_to_server_user "$stage/template"
  as_server_user "$stage/bin/initdb" --username=postgres --auth=trust --no-locale \
    --encoding=UTF8 --data-checksums --no-sync "$stage/template" >/dev/null
  # Only the socket in a server's private folder leads to it, which makes trust safe.
  printf '%s\n' "listen_addresses = ''" "port = 5432" "jit = off" "fsync = off" \
    >>"$stage/template/postgresql.conf"
}

origin=$("$PG_CONFIG" --version; ls -l "$bindir/postgres"; ls -I 'atoll*' "$sharedir/extension")
if [ "$origin" != "$(cat "$stage/origin" 2>/dev/null)" ]; then
  rm -rf "$stage"
  copy_server
  make_template
  echo "$origin" >"$stage/origin"
fi
remove_from "$stage/root"
install_into "$stage/root"
ln -sfn "$stage" "$target/stage"
