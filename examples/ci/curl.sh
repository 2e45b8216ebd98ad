#!/usr/bin/env bash
# A whole hunt with curl and jq alone: curl.sh SERVER MODEL COMMAND…
set -euo pipefail
server=$1 model=$2
shift 2
call() { curl -fsS -H "Authorization: Bearer ${LOCARRAY_TOKEN:-}" -H 'Prefer: wait=600' "$@"; }

hunt=$server/hunts/$(call "$server/hunts" --data-binary "@$model" | jq -r .id)
while state=$(call "$hunt") && jq -e '.finished_at == null' <<<"$state" >/dev/null; do
    # Each line is a test's id, and then its settings as NAME=level. TSV keeps every level's spelling.
    call "$hunt/tests?format=tsv" |
        awk -F '\t' -v OFS='\t' 'NR == 1 { split($0, names); next }
            { for (i = 2; i <= NF; i++) $i = names[i] "=" $i; print }' |
        while IFS=$'\t' read -r -a test; do
            if env "${test[@]:1}" "$@" </dev/null; then outcome=passed; else outcome=failed; fi
            call "$hunt/outcomes?$outcome=${test[0]}" -X POST -o /dev/null
        done
done
call "$hunt/report"
