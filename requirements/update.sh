#!/bin/sh
# Rewrites the lock files from pyproject.toml, for every platform at once. Needs uv.
# Versions stay as they are unless you pass --upgrade or --upgrade-package NAME.
set -eu
cd "$(dirname "$0")/.."
lock() {
    uv pip compile --quiet --universal --python-version 3.11 --no-annotate \
        --custom-compile-command "sh requirements/update.sh" pyproject.toml "$@"
}
lock --group dev --output-file requirements/dev.txt "$@"
lock --constraints requirements/dev.txt --output-file requirements/app.txt
