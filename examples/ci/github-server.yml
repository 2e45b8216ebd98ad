# Three jobs of GitHub Actions share one hunt, which a locarray server keeps.
# Set the variables LOCARRAY_GIT and LOCARRAY_REV to locarray's repository and a commit of it,
# LOCARRAY_URL to the server, and the secret LOCARRAY_TOKEN to one of its tokens.
name: hunt
on: [push, workflow_dispatch]
permissions: { contents: read }
jobs:
  hunt:
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix: { machine: [1, 2, 3] }
    steps:
      - uses: actions/checkout@v4
      - uses: actions/cache/restore@v4
        id: cache
        with: { path: ~/.locarray, key: "locarray-${{ runner.os }}-${{ vars.LOCARRAY_REV }}" }
      - if: steps.cache.outputs.cache-hit != 'true'
        run: cargo install --locked --git "$GIT" --rev "$REV" --root ~/.locarray
        env: { GIT: "${{ vars.LOCARRAY_GIT }}", REV: "${{ vars.LOCARRAY_REV }}" }
      # It is saved now, because a job that finds a bug fails, and would then save nothing.
      - if: steps.cache.outputs.cache-hit != 'true'
        uses: actions/cache/save@v4
        with: { path: ~/.locarray, key: "${{ steps.cache.outputs.cache-primary-key }}" }
      - run: |
          ~/.locarray/bin/locarray run app.pict --server "$URL" --report report.md \
            --hunt "github-$GITHUB_RUN_ID-$GITHUB_RUN_ATTEMPT" -- ./test.sh
        env:
          URL: ${{ vars.LOCARRAY_URL }}
          LOCARRAY_TOKEN: ${{ secrets.LOCARRAY_TOKEN }}
      # Every machine ends with the same report.
      - if: always() && matrix.machine == 1
        run: cat report.md >> "$GITHUB_STEP_SUMMARY"
