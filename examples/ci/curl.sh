#!/usr/bin/env bash
# A whole hunt with curl and jq alone: curl.sh SERVER MODEL COMMAND…
# Each setting is in a variable, and {name} in the command becomes its level too.
# Like `locarray run`, it ends with 0 if no test failed, 1 if one did, and 2 if it could not find out.
set -euo pipefail
server=$1 model=$2
shift 2
call() { curl -fsS -H "Authorization: Bearer ${LOCARRAY_TOKEN:-}" -H 'Prefer: wait=600' "$@" || exit 2; }

hunt=$server/hunts/$(call "$server/hunts" --data-binary "@$model" | jq -r .id)
while true; do
    state=$(call "$hunt")
    jq -e '.finished_at == null' <<<"$state" >/dev/null || break
    # Each line is a test's id, and then its settings as NAME=level. TSV keeps every level's spelling.
    call "$hunt/tests?format=tsv" |
        awk -F '\t' -v OFS='\t' 'NR == 1 { split($0, names); next }
            { for (i = 2; i <= NF; i++) $i = names[i] "=" $i; print }' |
        while IFS=$'\t' read -r -a test; do
            command=("$@") settings=("LOCARRAY_TEST_ID=${test[0]}")
            unset=(-u LOCARRAY_TOKEN -u LOCARRAY_TOKENS -u LOCARRAY_DATABASE_URL)
            for setting in "${test[@]:1}"; do
                name=${setting%%=*} level=${setting#*=}
                variable=${name//[^A-Za-z0-9]/_}
                if [[ $level == '(unset)' ]]; then unset+=(-u "$variable") level=''; else settings+=("$variable=$level"); fi
                command=("${command[@]//"{$name}"/"$level"}")
            done
            status=0
            env "${unset[@]}" "${settings[@]}" "${command[@]}" </dev/null || status=$?
            case $status in 0) outcome=pass ;; 125) outcome=skip ;; 126 | 127) exit 2 ;; *) outcome=fail ;; esac
            call "$hunt/outcomes" -o /dev/null -d "{\"outcomes\": {\"${test[0]}\": \"$outcome\"}}"
        done
done
call "$hunt/report"
jq -e 'all(.broken_runners[]?; .mended)' <<<"$state" >/dev/null || exit 2
case $(jq -r .result <<<"$state") in passed) exit 0 ;; failed) exit 1 ;; *) exit 2 ;; esac
