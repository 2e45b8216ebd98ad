#!/usr/bin/env bash
# From a model to the culprit: gets a suite from a server, runs it under pytest, and posts the report.
# It needs curl, pytest and locarray; LOCARRAY can name the binary.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
locarray=${LOCARRAY:-locarray}
for tool in "$locarray" curl pytest python3; do
    command -v "$tool" >/dev/null || { echo "$tool is not installed" >&2; exit 2; }
done

# A server of its own, on a free port.
work=$(mktemp -d)
"$locarray" serve --bind 127.0.0.1:0 --database-url "sqlite://$work/jobs.db" 2>"$work/log" &
trap 'kill $!; wait; rm -r "$work"' EXIT
server=
for _ in {1..100}; do
    sleep 0.1
    server=$(sed -n 's/.*listening on //p' "$work/log")
    [[ -z $server ]] || break
done
call() { curl -sS --fail-with-body --noproxy '*' "${server:?the server did not start}$1" "${@:2}"; }
member() { python3 -c 'import json, sys; print(json.load(sys.stdin)[sys.argv[1]])' "$1"; }

job=$(call /jobs -H 'Prefer: wait=60' --data-binary "@$here/../checkout.pict" | member id)
call "/jobs/$job/array?format=tsv" >"$work/suite.tsv"

# pytest's status 1 means that tests failed, which is what we are here for.
{ SUITE=$work/suite.tsv PYTHONDONTWRITEBYTECODE=1 pytest "$here" -q --tb=no -p no:cacheprovider \
    --junitxml "$work/report.xml" || (($? == 1)); } | tail -n 1

call "/jobs/$job/locate" --data-binary "@$work/report.xml" | member summary
