# A whole hunt in one job of GitHub Actions, with no server.
# Set the variables LOCARRAY_REPOSITORY and LOCARRAY_REV to locarray's OWNER/NAME and a commit of it.
name: hunt
on: [push, workflow_dispatch]
permissions: { contents: read }
jobs:
  hunt:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/checkout@v4
        with:
          repository: ${{ vars.LOCARRAY_REPOSITORY }}
          ref: ${{ vars.LOCARRAY_REV }}
          path: .locarray
      - uses: ./.locarray
        id: hunt
        with:
          model: app.pict
          command: ./test.sh
          flags: --jobs 4
      - if: failure()
        uses: actions/upload-artifact@v4
        with: { name: hunt, path: "${{ steps.hunt.outputs.reports }}" }
