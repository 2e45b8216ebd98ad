# Three GitLab jobs share one hunt, which a locarray server keeps.
# Set the variables LOCARRAY_GIT and LOCARRAY_REV to locarray's repository and a commit of it,
# LOCARRAY_URL to the server, and the masked variable LOCARRAY_TOKEN to one of its tokens.
install:
  stage: build
  image: rust:1-bookworm
  cache: { key: locarray-$LOCARRAY_REV, paths: [.locarray] }
  script: cargo install --locked --git "$LOCARRAY_GIT" --rev "$LOCARRAY_REV" --root .locarray
  artifacts: { paths: [.locarray/bin], expire_in: 1 day }
hunt:
  stage: test
  image: buildpack-deps:bookworm # Any image for your tests, from Debian 12 or a later system.
  parallel: 3
  script:
    # Every machine ends with the same report, so only the first keeps it.
    - if [ "$CI_NODE_INDEX" = 1 ]; then set -- --report report.xml --report report.txt; else set --; fi
    - .locarray/bin/locarray run app.pict --server "$LOCARRAY_URL" --hunt "gitlab-$CI_PIPELINE_ID"
      "$@" -- ./test.sh
  artifacts:
    when: always
    paths: [report.txt]
    reports: { junit: report.xml }
