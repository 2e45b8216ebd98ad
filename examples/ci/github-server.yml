# Three jobs of GitHub Actions share one hunt, which a locarray server keeps.
# Set the variables LOCARRAY_REPOSITORY and LOCARRAY_REV to locarray's OWNER/NAME and a commit of it,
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
      - uses: actions/checkout@v4
        with:
          repository: ${{ vars.LOCARRAY_REPOSITORY }}
          ref: ${{ vars.LOCARRAY_REV }}
          path: .locarray
      - uses: ./.locarray
        with:
          model: app.pict
          command: ./test.sh
          flags: --server "$URL" --hunt "github-$GITHUB_RUN_ID-$GITHUB_RUN_ATTEMPT"
          # Every machine ends with the same report.
          summary: ${{ matrix.machine == 1 }}
        env:
          URL: ${{ vars.LOCARRAY_URL }}
          LOCARRAY_TOKEN: ${{ secrets.LOCARRAY_TOKEN }}
