#!/usr/bin/env bash
# Runs Python with the packages that the client tests and their linters need, or with those of
# the file ATOLL_REQUIREMENTS.
source "$(dirname "$0")/lib.sh"
requirements=${ATOLL_REQUIREMENTS:-tests/workflow/clients/requirements.txt}
environment=$work/python-$({ python3 --version || :; cat "$requirements"; } 2>&1 | cksum | cut -d' ' -f1)

make_own_folder "$work"
(
  flock 9
  if [ ! -e "$environment/complete" ]; then
    may_fetch "the Python packages of $requirements"
    python3 -c 'import ensurepip' 2>/dev/null || install_packages python3-venv
    say "installing the Python packages of $requirements into $environment"
    python3 -m venv --clear "$environment"
    "$environment/bin/python" -m pip install -q -r "$requirements" >&2
    touch "$environment/complete"
  fi
) 9>"$work/python.lock"
PYTHONDONTWRITEBYTECODE=1 exec "$environment/bin/python" "$@"
