#!/usr/bin/env bash
# Makes target/venv/NAME from scripts/requirements/NAME.txt, if need be, and prints its path.
# Further arguments go to `pip install`.
set -euo pipefail
name=${1:?usage: scripts/venv.sh NAME [PIP-OPTION...]}
shift
root=$(cd "$(dirname "$0")/.." && pwd)
requirements=$root/scripts/requirements/$name.txt
venv=$root/target/venv/$name
if ! cmp -s "$requirements" "$venv/requirements.txt"; then
  python3 -m venv --clear "$venv" >&2
  "$venv/bin/python" -m pip install --quiet --disable-pip-version-check "$@" -r "$requirements" >&2
  cp "$requirements" "$venv/requirements.txt"
fi
echo "$venv"
