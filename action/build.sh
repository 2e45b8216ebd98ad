#!/usr/bin/env bash
# Builds locarray into ~/.locarray. It builds a copy outside the user's checkout, because Cargo would
# otherwise obey their workspace, their rust-toolchain.toml and their .cargo/config.toml.
set -euo pipefail
source=$(mktemp -d "$RUNNER_TEMP/locarray-source-XXXXXX")
tar -C "$(dirname "$0")/.." --exclude ./target --exclude ./.git --exclude node_modules -cf - . | tar -C "$source" -xf -
cd "$source"

# The job may have chosen these for the user's own code.
unset RUSTUP_TOOLCHAIN RUSTFLAGS CARGO_ENCODED_RUSTFLAGS CARGO_BUILD_TARGET CARGO_TARGET_DIR CARGO_NET_OFFLINE
if [[ $(rustup toolchain list 2>/dev/null) == *stable-* ]]; then
    export RUSTUP_TOOLCHAIN=stable
fi
cargo install --locked --path . --root ~/.locarray
