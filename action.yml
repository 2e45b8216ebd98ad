name: locarray
description: Runs a test command under many settings, until each cause of failure is confirmed.
inputs:
  model:
    description: The file that lists your factors and their levels.
    required: true
  command:
    description: The command to test, quoted as for bash. {name} becomes that factor's level.
    required: true
  flags:
    description: Further flags of `locarray run`, such as --jobs 4.
    default: ""
  summary:
    description: Whether to put the report into the job's summary.
    default: "true"
outputs:
  reports:
    description: A folder with the report as JSON, JUnit XML and Markdown, and the output of each run.
    value: ${{ steps.hunt.outputs.reports }}
runs:
  using: composite
  steps:
    - id: source
      shell: bash
      run: '"$GITHUB_ACTION_PATH/action/key.sh" >> "$GITHUB_OUTPUT"'
    - id: cache
      if: steps.source.outputs.key != ''
      uses: actions/cache/restore@v4
      with:
        path: ~/.locarray
        key: ${{ steps.source.outputs.key }}
    - if: steps.source.outputs.key != '' && steps.cache.outputs.cache-hit != 'true'
      shell: bash
      run: cargo install --locked --path "$GITHUB_ACTION_PATH" --root ~/.locarray
    # It is saved now, because a job that finds a bug fails, and would then save nothing.
    - if: steps.source.outputs.key != '' && steps.cache.outputs.cache-hit != 'true'
      uses: actions/cache/save@v4
      with:
        path: ~/.locarray
        key: ${{ steps.source.outputs.key }}
    - id: hunt
      shell: bash
      run: '"$GITHUB_ACTION_PATH/action/hunt.sh"'
      env:
        HUNT_MODEL: ${{ inputs.model }}
        HUNT_COMMAND: ${{ inputs.command }}
        HUNT_FLAGS: ${{ inputs.flags }}
        HUNT_SUMMARY: ${{ inputs.summary }}
