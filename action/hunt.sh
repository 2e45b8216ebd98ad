#!/usr/bin/env bash
# Runs the hunt that the action's inputs describe, and ends with its status.
set -eo pipefail
: "${HUNT_MODEL:?the input model is missing}" "${HUNT_COMMAND:?the input command is missing}"
flags=() command=()
# The inputs are the workflow's own text, like that of a step's `run`. A level never comes this way.
eval "flags=($HUNT_FLAGS) command=($HUNT_COMMAND)" || {
    echo "the command must be one program with its arguments; for more, write sh -c '…'" >&2
    exit 2
}
reports=$(mktemp -d "$RUNNER_TEMP/locarray-XXXXXX")
echo "reports=$reports" >>"$GITHUB_OUTPUT"

status=0
PATH=$PATH:~/.locarray/bin locarray run "$HUNT_MODEL" "${flags[@]}" --output-dir "$reports/outputs" \
    --report "$reports/report.json" --report "$reports/report.xml" --report "$reports/report.md" \
    -- "${command[@]}" || status=$?
if [[ $HUNT_SUMMARY == true && -f $reports/report.md ]]; then
    cat "$reports/report.md" >>"$GITHUB_STEP_SUMMARY"
fi
exit "$status"
