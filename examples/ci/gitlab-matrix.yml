# A hunt on a locarray server, in which each test is a GitLab job. A pipeline cannot loop, so each is
# one round, and starts the next. It needs gitlab-matrix-test.yml beside it, and a project that
# allows pipeline variables.
# Set the variable LOCARRAY_URL to the server, and the masked variable LOCARRAY_TOKEN to one of its tokens.
default:
  image: alpine:3
  before_script:
    - command -v curl && command -v jq || apk add curl jq
    - |
      call() { curl -fsS --retry 5 -H "Authorization: Bearer $LOCARRAY_TOKEN" -H 'Prefer: wait=600' "$@"; }
plan:
  stage: build
  script:
    # Outcomes from two commits would explain neither.
    - test "${HUNT_COMMIT:-$CI_COMMIT_SHA}" = "$CI_COMMIT_SHA"
    - |
      if [ -z "$HUNT" ]; then
        call "$LOCARRAY_URL/hunts?batch=16" -H "Idempotency-Key: gitlab-$CI_JOB_ID" --data-binary @app.pict > hunt.json
        HUNT=$(jq -r .id hunt.json)
      fi
    - call "$LOCARRAY_URL/hunts/$HUNT/tests?format=gitlab" > matrix.yml
    - echo "HUNT=$HUNT" > hunt.env
  artifacts:
    paths: [matrix.yml]
    reports: { dotenv: hunt.env }
tests:
  stage: test
  needs: [plan]
  variables: { LOCARRAY_HUNT: $HUNT }
  trigger:
    include: [{ artifact: matrix.yml, job: plan }, { local: gitlab-matrix-test.yml }]
    strategy: depend
report:
  stage: deploy
  script:
    - call "$LOCARRAY_URL/hunts/$HUNT" > hunt.json
    - call "$LOCARRAY_URL/hunts/$HUNT/report?format=junit" > report.xml
    - call "$LOCARRAY_URL/hunts/$HUNT/report" > report.txt
    - cat report.txt
    - |
      if jq -e '.finished_at == null' hunt.json; then
        curl -fsS "$CI_API_V4_URL/projects/$CI_PROJECT_ID/trigger/pipeline" -d "token=$CI_JOB_TOKEN" \
          --data-urlencode "ref=$CI_COMMIT_REF_NAME" -d "variables[HUNT]=$HUNT" -d "variables[HUNT_COMMIT]=$CI_COMMIT_SHA"
        jq -e '.result != "failed"' hunt.json
      else
        jq -e '.result == "passed"' hunt.json
      fi
  artifacts:
    when: always
    expose_as: hunt report
    paths: [report.txt]
    reports: { junit: report.xml }
