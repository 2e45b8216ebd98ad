#!/bin/sh
# Builds sum.c with the flags that it is given, and runs it.
set -eu
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT
cd "$(dirname "$0")"
cc "$@" sum.c -o "$work/sum"
"$work/sum"
