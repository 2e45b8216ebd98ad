#!/usr/bin/env bash
# Prints the key under which a build of this source is cached, unless locarray is installed already.
set -euo pipefail
command -v locarray >/dev/null && exit
cd "$(dirname "$0")/.."
# Git gets the files' bytes and not their paths, which it would look up in any repository around this folder.
digest=$(find Cargo.toml Cargo.lock build.rs src migrations web/assets examples -type f | LC_ALL=C sort |
    while IFS= read -r file; do
        echo "$file"
        cat "$file"
    done | git hash-object --stdin)
# A binary may need the libraries of the system that it was built on.
echo "key=locarray-${ImageOS:-$RUNNER_OS}-$RUNNER_ARCH-$digest"
