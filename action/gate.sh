#!/usr/bin/env bash
# Runs the gate. Its exit code is an output, so that the comment is posted before the job fails.
# shellcheck source=action/common.sh
. "$(dirname "$0")/common.sh"

# split sets words to those of a text. It honours quotes and backslashes as a shell does, and expands nothing.
split() {
	local rest=$1 word='' inside=''
	local space='^[[:space:]]+' single="^'([^']*)'" double='^"(([^"\\]|\\.)*)"' escaped='^\\(.)' bare="^([^[:space:]'\"\\\\]+)"
	words=()
	while [ -n "$rest" ]; do
		if [[ $rest =~ $space ]]; then
			if [ -n "$inside" ]; then words+=("$word"); fi
			word='' inside=''
		elif [[ $rest =~ $double ]]; then
			word+=${BASH_REMATCH[1]//\\\"/\"} inside=1
		elif [[ $rest =~ $single || $rest =~ $escaped || $rest =~ $bare ]]; then
			word+=${BASH_REMATCH[1]} inside=1
		else
			fail "An input has a quote that is not closed."
		fi
		rest=${rest:${#BASH_REMATCH[0]}}
	done
	if [ -n "$inside" ]; then words+=("$word"); fi
}

# job_key names this job's comment by what sets the job apart. A further use of the Action in it gets a number.
job_key() {
	local key="$GITHUB_WORKFLOW / $GITHUB_JOB" matrix
	matrix=$(tr -d '"{}' <<<"${GATE_MATRIX:-null}" | tr -s ' \n' ' ')
	matrix=${matrix# } && matrix=${matrix% }
	if [ -n "$matrix" ] && [ "$matrix" != null ]; then key+=" ($matrix)"; fi
	if [ "$here" != "${top:-$here}" ]; then key+=" in ${here#"$top"/}"; fi
	if [ "$GATE_PACKAGES" != ./... ]; then key+=" $GATE_PACKAGES"; fi
	if [ "${GATE_BENCH:-.}" != . ]; then key+=" $GATE_BENCH"; fi
	echo "$key"
}

key=${GATE_KEY:-$(job_key)}
key=${key//[$'\r\n']/ }
uses=ROUTEBENCH_USES_$(cksum <<<"$key" | tr ' ' _)
echo "$uses=$((${!uses:-0} + 1))" >>"$GITHUB_ENV"
if [ -n "${!uses:-}" ]; then key+=" ($((${!uses} + 1)))"; fi

results="$(mktemp -d "${RUNNER_TEMP:-${TMPDIR:-/tmp}}/routebench-results.XXXXXX")"
status=2 shard='' why='the gate failed, and the log of its job says why'

# finish runs however the script ends. Without results, a comment from an earlier commit would go on saying that all is well.
finish() {
	if [ ! -f "$results/gate.json" ]; then
		printf '{"format_version": 1, "kind": "gate", "verdict": "inconclusive", "incomplete": true, "shard": "%s", "warnings": ["%s"]}\n' \
			"$shard" "$why" >"$results/gate.json"
	fi
	local verdict=error first='"verdict": "([a-z]+)"'
	if [ "$status" -le 1 ] && [[ $(<"$results/gate.json") =~ $first ]]; then verdict=${BASH_REMATCH[1]}; fi
	printf 'verdict=%s\nresults=%s\nstatus=%d\nkey=%s\n' "$verdict" "$results" "$status" "$key" >>"$GITHUB_OUTPUT"
}
trap finish EXIT

flags=("--base=$GATE_BASE")
if [ "${GATE_BENCH:-.}" != . ]; then flags+=("--bench=$GATE_BENCH"); fi
if [ -n "$GATE_BUDGET" ]; then flags+=("--budget=$GATE_BUDGET"); fi
read -r -d '' -a thresholds <<<"$GATE_THRESHOLD" || true # it always reads to the end
for threshold in ${thresholds[@]+"${thresholds[@]}"}; do flags+=("--threshold=$threshold"); done
split "$GATE_ARGS"
flags+=(${words[@]+"${words[@]}"} --format=github "--out=$results")
if [[ ${flags[*]} =~ --shard[=\ ]([1-9][0-9]*/[1-9][0-9]*) ]]; then shard=${BASH_REMATCH[1]}; fi
split "$GATE_PACKAGES"

if [ "$GATE_BASE_OUTCOME" != success ]; then
	why='the base could not be found, and the log of its job says why'
elif [ -z "$GATE_BASE" ]; then
	status=0 why='this is the first commit, so there is nothing to compare with'
	echo "::notice title=routebench::This is the first commit, so there is nothing to compare with."
else
	trust_checkout
	export -n GITHUB_TOKEN GITHUB_ENV GITHUB_PATH GITHUB_OUTPUT GITHUB_STATE ROUTEBENCH
	for name in ${GATE_TOKEN_VARIABLES:-}; do unset "$name"; done
	status=0
	env -u _ "$ROUTEBENCH" gate "${flags[@]}" -- ${words[@]+"${words[@]}"} || status=$?
fi
