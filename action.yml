name: routebench
description: Fail a change that makes Go benchmarks slower, and name the functions to blame
branding:
  icon: activity
  color: blue

inputs:
  packages:
    description: The packages whose benchmarks are gated
    default: ./...
  bench:
    description: The benchmarks to run, a regexp as for go test
    default: "."
  threshold:
    description: How much worse is let through, such as 5%. Further words may be REGEXP=10%
    default: ""
  budget:
    description: When to stop sampling, such as 10m
    default: ""
  args:
    description: More flags of routebench gate, quoted as in a shell. Nothing in them is expanded
    default: ""
  comment:
    description: Whether to keep the verdict on the pull request, as one comment
    default: "true"
  key:
    description: The name of this job's comment. The default is made of the workflow, the job, its matrix and what it gates
    default: ""
  matrix:
    description: The job's matrix values, for the default key. There is no need to set it
    default: ${{ toJSON(matrix) }}
  token:
    description: The token that posts the comment, and fetches the base if the checkout has kept none
    default: ${{ github.token }}
  working-directory:
    description: The folder to gate from
    default: "."

outputs:
  verdict:
    description: ok, regressed or inconclusive, or error if the gate failed
    value: ${{ steps.gate.outputs.verdict }}
  results:
    description: The folder of saved results, for routebench comment and routebench report
    value: ${{ steps.gate.outputs.results }}

# Every input reaches a script through the environment. The token is not in that of the step which runs benchmarks.
runs:
  using: composite
  steps:
    - name: Build routebench
      id: build
      shell: bash
      run: bash "$GITHUB_ACTION_PATH/action/build.sh"

    - name: Find the base
      id: base
      shell: bash
      working-directory: ${{ inputs.working-directory }}
      env:
        PULL_BASE: ${{ github.event.pull_request.base.sha }}
        PULL_HEAD: ${{ github.event.pull_request.head.sha }}
        PULL_MERGE: ${{ github.event.pull_request.merge_commit_sha }}
        QUEUE_BASE: ${{ github.event.merge_group.base_sha }}
        BEFORE_PUSH: ${{ github.event.before }}
        PUSH_FORCED: ${{ github.event.forced }}
        FETCH_TOKEN: ${{ inputs.token }}
      run: bash "$GITHUB_ACTION_PATH/action/base.sh"

    - name: Gate
      id: gate
      if: ${{ !cancelled() && steps.build.outcome == 'success' }}
      shell: bash
      working-directory: ${{ inputs.working-directory }}
      env:
        ROUTEBENCH: ${{ steps.build.outputs.binary }}
        GATE_BASE: ${{ steps.base.outputs.commit }}
        GATE_BASE_OUTCOME: ${{ steps.base.outcome }}
        GATE_TOKEN_VARIABLES: ${{ steps.base.outputs.token-variables }}
        GATE_KEY: ${{ inputs.key }}
        GATE_MATRIX: ${{ inputs.matrix }}
        GATE_PACKAGES: ${{ inputs.packages }}
        GATE_BENCH: ${{ inputs.bench }}
        GATE_THRESHOLD: ${{ inputs.threshold }}
        GATE_BUDGET: ${{ inputs.budget }}
        GATE_ARGS: ${{ inputs.args }}
      run: bash "$GITHUB_ACTION_PATH/action/gate.sh"

    # The benchmarks have run since the build, and could have changed any file. So this script is in none.
    - name: Comment
      if: ${{ !cancelled() && inputs.comment == 'true' && github.event.pull_request && steps.gate.outputs.results }}
      shell: bash
      env:
        BASH_ENV: ""
        ROUTEBENCH: ${{ steps.build.outputs.binary }}
        CHECKSUM: ${{ steps.build.outputs.checksum }}
        RESULTS: ${{ steps.gate.outputs.results }}
        KEY: ${{ steps.gate.outputs.key }}
        GITHUB_TOKEN: ${{ inputs.token }}
      run: |
        if [ "$(cd / && git hash-object --stdin <"$ROUTEBENCH")" != "$CHECKSUM" ]; then
          echo "::error title=routebench::The routebench binary has changed since it was built, and does not get the token."
          exit 2
        fi
        "$ROUTEBENCH" comment "--key=$KEY" "$RESULTS" ||
          echo "::notice title=routebench::The comment could not be posted. The log says why, and the job's summary has the verdict."

    - name: Verdict
      shell: bash
      env:
        STATUS: ${{ steps.gate.outputs.status }}
      run: exit "${STATUS:-2}"
