# A whole hunt in one job of GitHub Actions, with no server.
# Set the variables LOCARRAY_GIT and LOCARRAY_REV to locarray's repository and a commit of it.
name: hunt
on: [push, workflow_dispatch]
permissions: { contents: read }
jobs:
  hunt:
    runs-on: ubuntu-latest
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
          ~/.locarray/bin/locarray run app.pict --jobs 4 --output-dir outputs \
            --format markdown -- ./test.sh >> "$GITHUB_STEP_SUMMARY"
      - if: failure()
        uses: actions/upload-artifact@v4
        with: { name: outputs, path: outputs }
