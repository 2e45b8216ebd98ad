# Tries the action of this repository on the example that has two bugs.
name: action
on: [pull_request, workflow_dispatch]
permissions: { contents: read }
jobs:
  hunt:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: ./
        id: hunt
        continue-on-error: true
        with:
          model: examples/ci/app.pict
          command: examples/ci/test.sh
      - run: jq --exit-status '[.causes[].confirmed] == [true, true]' "$REPORTS/report.json"
        env:
          REPORTS: ${{ steps.hunt.outputs.reports }}
