# A hunt on a locarray server, in which each test is a job of GitHub Actions. A workflow cannot loop,
# so each run is one round, and starts the next. Save it as .github/workflows/hunt.yml.
# Set the variable LOCARRAY_URL to the server, and the secret LOCARRAY_TOKEN to one of its tokens.
name: hunt
on:
  workflow_dispatch:
    inputs:
      hunt: { description: "The hunt to go on with. Leave it empty to start one.", type: string }
      commit: { description: "The commit that this hunt tests.", type: string }
permissions: { contents: read }
defaults: { run: { shell: bash } }
env:
  URL: ${{ vars.LOCARRAY_URL }}
  COMMIT: ${{ inputs.commit || github.sha }}
  AUTH: "Authorization: Bearer ${{ secrets.LOCARRAY_TOKEN }}"
jobs:
  plan:
    runs-on: ubuntu-latest
    outputs:
      hunt: ${{ steps.plan.outputs.hunt }}
      matrix: ${{ steps.plan.outputs.matrix }}
    steps:
      - uses: actions/checkout@v4
        with: { ref: "${{ env.COMMIT }}" }
      - id: plan
        run: |
          call() { curl -fsS --retry 5 -H "$AUTH" -H 'Prefer: wait=600' "$@"; }
          if [ -z "$HUNT" ]; then
            HUNT=$(call "$URL/hunts?batch=16" -H "Idempotency-Key: github-$GITHUB_RUN_ID-$GITHUB_RUN_ATTEMPT" \
              --data-binary @app.pict | jq -r .id)
          fi
          matrix=$(call "$URL/hunts/$HUNT/tests?format=github")
          printf 'hunt=%s\nmatrix=%s\n' "$HUNT" "$matrix" >> "$GITHUB_OUTPUT"
        env: { HUNT: "${{ inputs.hunt }}" }
  test:
    needs: plan
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix: ${{ fromJSON(needs.plan.outputs.matrix) }}
    steps:
      - uses: actions/checkout@v4
        with: { ref: "${{ env.COMMIT }}" }
      # A test that fails is an outcome. This job fails only if the test could not be run.
      - run: |
          status=0
          env -u AUTH ./test.sh || status=$?
          case $status in 0) outcome=pass ;; 125) outcome=skip ;; 126 | 127) exit 1 ;; *) outcome=fail ;; esac
          curl -fsS --retry 5 -H "$AUTH" "$URL/hunts/$HUNT/outcomes" -o /dev/null \
            -d "{\"outcomes\": {\"$TEST_ID\": \"$outcome\"}}"
        env:
          HUNT: ${{ needs.plan.outputs.hunt }}
          TEST_ID: ${{ matrix.test_id }}
          # One line for each factor of your model.
          os: ${{ matrix.os }}
          tls: ${{ matrix.tls }}
          db: ${{ matrix.db }}
          zip: ${{ matrix.zip }}
  report:
    needs: [plan, test]
    runs-on: ubuntu-latest
    permissions: { actions: write }
    steps:
      - run: |
          call() { curl -fsS --retry 5 -H "$AUTH" -H 'Prefer: wait=600' "$@"; }
          call "$URL/hunts/$HUNT" > hunt.json
          call "$URL/hunts/$HUNT/report?format=markdown" >> "$GITHUB_STEP_SUMMARY"
          if jq -e '.finished_at == null' hunt.json; then
            gh workflow run hunt.yml --repo "$GITHUB_REPOSITORY" --ref "$GITHUB_REF_NAME" -f "hunt=$HUNT" -f "commit=$COMMIT"
            jq -e '.result != "failed"' hunt.json
          else
            jq -e '.result == "passed"' hunt.json
          fi
        env:
          HUNT: ${{ needs.plan.outputs.hunt }}
          GH_TOKEN: ${{ github.token }}
