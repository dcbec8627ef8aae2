# shellcheck shell=bash
# What the scripts share: folders, Debian packages, and the server to build for.
# shellcheck disable=SC2034  # The scripts that source this file read its variables.
set -euo pipefail
umask 022
cd "$(dirname "${BASH_SOURCE[0]}")/.."

target=${CARGO_TARGET_DIR:-$PWD/target}
version=$(sed -n "s/^default_version = '\(.*\)'/\1/p" sql/atoll.control)
# Outside the checkout, because the server's user may be unable to read a home folder.
work=${ATOLL_WORK:-/var/tmp/atoll-$(id -u)}
stages=$work/stage-$(cksum <<<"$PWD" | cut -d' ' -f1)

say() { echo "atoll: $*" >&2; }
die() { say "$@"; exit 1; }
have() { command -v "$1" >/dev/null; }
is_root() { [ "$(id -u)" = 0 ]; }

# Anyone can take a name in /var/tmp first, and we run programs from this folder.
make_own_folder() {
  mkdir -p "$1"
  [ -O "$1" ] || die "$1 belongs to another user; name another folder in ${2:-ATOLL_WORK}"
}

# Stops under NO_FETCH, naming what would have been installed or downloaded.
may_fetch() {
  [ -z "${NO_FETCH:-}" ] || die "NO_FETCH is set, and this is missing: $*"
}

as_root() {
  if is_root; then "$@"; else sudo "$@"; fi
}

# PostgreSQL refuses to run as root.
as_server_user() (
  cd /
  if is_root; then
    exec setpriv --reuid=nobody --regid="$(id -g nobody)" --clear-groups "$@"
  fi
  exec "$@"
)

give_to_server_user() {
  if is_root; then chown -R nobody: "$@"; fi
}

is_installed() {
  [ "$(dpkg-query -Wf '${db:Status-Status}' "$1" 2>/dev/null)" = installed ]
}

install_packages() {
  may_fetch "Debian's $*"
  have apt-get || die "please install your system's equivalent of these Debian packages: $*"
  is_root || have sudo || die "please have root run: apt-get install $*"
  say "installing Debian packages: $*"
  as_root apt-get update -qq >&2 || say "going on with the package lists at hand"
  local install=(apt-get install -qq --no-install-recommends --no-upgrade -o DPkg::Lock::Timeout=300)
  if [[ $(pg_lsclusters 2>/dev/null) == *online* ]] &&
    grep -qE '^Inst postgresql-[0-9]+ \[' <<<"$("${install[@]}" --simulate "$@")"; then
    die "that would upgrade and restart a running PostgreSQL; when it suits you, run: apt-get install $*"
  fi
  as_root env DEBIAN_FRONTEND=noninteractive "${install[@]}" "$@" >/dev/null </dev/null
}

# Takes pairs of a command and the Debian package that holds it.
need_commands() {
  local missing=()
  while [ $# -gt 0 ]; do
    have "$1" || missing+=("$2")
    shift 2
  done
  [ ${#missing[@]} = 0 ] || install_packages "${missing[@]}"
}

# Without dpkg there is no telling, so the packages are only named.
need_packages() {
  have dpkg-query || { say "this needs your system's equivalent of: $*"; return; }
  local package missing=()
  for package; do
    is_installed "$package" || missing+=("$package")
  done
  [ ${#missing[@]} = 0 ] || install_packages "${missing[@]}"
}

need_pip() {
  python3 -m pip --version &>/dev/null || install_packages python3-pip
}

# Takes a folder with a package-lock.json, named from the repository's root.
need_npm_packages() {
  need_commands node nodejs npm npm
  if [ ! "$1/node_modules/.package-lock.json" -nt "$1/package-lock.json" ]; then
    may_fetch "the npm packages of $1"
    say "installing the npm packages of $1"
    npm ci --prefix "$1" --include=dev --ignore-scripts --no-audit --no-fund --loglevel=error >&2
  fi
}

# Debian has one version of PostgreSQL. conda-forge has the others, with their headers.
install_conda_server() {
  may_fetch "PostgreSQL $PG; name an installed one in PG_CONFIG instead"
  have micromamba || die "PG=$PG needs micromamba; or name a server of that version in PG_CONFIG"
  micromamba create --quiet --yes --prefix "$1" --override-channels --channel conda-forge \
    "postgresql=$PG" >&2
  chmod -R a+rX "$1"
}

fetch_server() {
  local folder=$work/postgresql-$PG
  [[ $PG =~ ^1[5-8]$ ]] || die "PG is 15 to 18; name any other server in PG_CONFIG"
  if [ ! -f "$folder/complete" ]; then
    make_own_folder "$work"
    say "fetching PostgreSQL $PG from conda-forge"
    rm -rf "$folder"
    install_conda_server "$folder"
    # It is built against a glibc that still had this header.
    echo '#include <locale.h>' >"$folder/include/server/xlocale.h"
    touch "$folder/complete"
  fi
  PG_CONFIG=$folder/bin/pg_config
}

# Sets `major`, `bindir`, `pkglibdir` and `sharedir` for the chosen server, `dist` to where its
# build goes, and `stage` to its private copy.
find_server() {
  if [ -n "${PG:-}" ]; then
    fetch_server
  elif [ -z "${PG_CONFIG:-}" ]; then
    need_commands pg_config libpq-dev
    PG_CONFIG=pg_config
  fi
  have "$PG_CONFIG" || die "PG_CONFIG names $PG_CONFIG, which is not a program"
  major=$("$PG_CONFIG" --version | sed -E 's/^PostgreSQL ([0-9]+).*/\1/')
  grep -q "^pg$major = " Cargo.toml || die "PostgreSQL $major is not supported; use 15 to 18"
  bindir=$("$PG_CONFIG" --bindir)
  pkglibdir=$("$PG_CONFIG" --pkglibdir)
  sharedir=$("$PG_CONFIG" --sharedir)
  dist=$target/pg$major
  stage=$stages/pg$major
  export PGRX_PG_CONFIG_PATH=$bindir/pg_config
}

is_debians_server() { [ "$bindir" = "/usr/lib/postgresql/$major/bin" ]; }

need_build_tools() {
  have cargo || die "please install Rust 1.95 or newer, for instance with rustup"
  local packages=()
  have cc || packages+=(build-essential)
  if is_debians_server; then packages+=("postgresql-$major" "postgresql-server-dev-$major"); fi
  [ -n "${LIBCLANG_PATH:-}" ] || packages+=(libclang-dev)
  [ ${#packages[@]} = 0 ] || need_packages "${packages[@]}"
}

# PostGIS can only be added to Debian's own server.
want_postgis() {
  if is_debians_server; then need_packages "postgresql-$major-postgis-3"; fi
}

# Copies the build into the server's folders, below the root given.
install_into() {
  install -d "$1$pkglibdir" "$1$sharedir/extension"
  install -m 755 "$dist/atoll.so" "$1$pkglibdir/"
  install -m 644 "$dist"/extension/* "$1$sharedir/extension/"
}

remove_from() {
  rm -f "$1$pkglibdir/atoll.so" "$1$sharedir"/extension/atoll{,_postgis}{.control,--*.sql}
}
