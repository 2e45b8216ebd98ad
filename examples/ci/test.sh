#!/bin/sh
# Stands in for your test, and has two bugs. Each setting is in the variable of its factor's name.
set -eu
if [ "${os:?} ${tls:?}" = "mac off" ]; then
    echo "no handshake" >&2
    exit 1
fi
if [ "${db:?} ${zip:?}" = "lite yes" ]; then
    echo "bad block" >&2
    exit 1
fi
