# The jobs of one round of gitlab-matrix.yml. The variables hold test_id and each setting.
test:
  extends: .locarray
  image: buildpack-deps:bookworm # Any image for your tests that has curl.
  script:
    # A test that fails is an outcome. This job fails only if the test could not be run.
    - |
      status=0
      env -u LOCARRAY_TOKEN ./test.sh || status=$?
      case $status in 0) outcome=pass ;; 125) outcome=skip ;; 126 | 127) exit 1 ;; *) outcome=fail ;; esac
      curl -fsS --retry 5 -H "Authorization: Bearer $LOCARRAY_TOKEN" -o /dev/null \
        "$LOCARRAY_URL/hunts/$LOCARRAY_HUNT/outcomes" -d "{\"outcomes\": {\"$test_id\": \"$outcome\"}}"
