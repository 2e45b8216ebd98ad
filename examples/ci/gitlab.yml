# A whole hunt in one GitLab job, with no server.
# Set the variables LOCARRAY_GIT and LOCARRAY_REV to locarray's repository and a commit of it.
install:
  stage: build
  image: rust:1-bookworm
  cache: { key: locarray-$LOCARRAY_REV, paths: [.locarray] }
  script: cargo install --locked --git "$LOCARRAY_GIT" --rev "$LOCARRAY_REV" --root .locarray
  artifacts: { paths: [.locarray/bin], expire_in: 1 day }
hunt:
  stage: test
  image: buildpack-deps:bookworm # Any image for your tests, from Debian 12 or a later system.
  script:
    - .locarray/bin/locarray run app.pict --jobs 4 --output-dir outputs
      --report report.xml --report report.txt -- ./test.sh
  artifacts:
    when: always
    expose_as: hunt report
    paths: [report.txt, outputs]
    reports: { junit: report.xml }
