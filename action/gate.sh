#!/usr/bin/env bash
# Runs the gate. Its exit code is an output, so that the comment is posted before the job fails.
set -euo pipefail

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
			echo "::error title=routebench::An input has a quote that is not closed."
			exit 2
		fi
		rest=${rest:${#BASH_REMATCH[0]}}
	done
	if [ -n "$inside" ]; then words+=("$word"); fi
}

results="$(mktemp -d "${RUNNER_TEMP:-${TMPDIR:-/tmp}}/routebench-results.XXXXXX")"
flags=("--base=$GATE_BASE" "--bench=${GATE_BENCH:-.}")
if [ -n "$GATE_BUDGET" ]; then flags+=("--budget=$GATE_BUDGET"); fi
read -r -d '' -a thresholds <<<"$GATE_THRESHOLD" || true # it always reads to the end
for threshold in ${thresholds[@]+"${thresholds[@]}"}; do flags+=("--threshold=$threshold"); done
split "$GATE_ARGS"
flags+=(${words[@]+"${words[@]}"} --format=github "--out=$results")
split "$GATE_PACKAGES"

status=0 why='the gate failed, and the log of its job says why'
if [ -z "$GATE_BASE" ]; then
	why='this is the first commit, so there is nothing to compare with'
	echo "::notice title=routebench::This is the first commit, so there is nothing to compare with."
else
	env -u GITHUB_TOKEN "$ROUTEBENCH" gate "${flags[@]}" -- ${words[@]+"${words[@]}"} || status=$?
fi

# Without results, a comment from an earlier commit would go on saying that all is well.
if [ ! -f "$results/gate.json" ]; then
	printf '{"format_version": 1, "kind": "gate", "verdict": "inconclusive", "incomplete": true, "warnings": ["%s"]}\n' "$why" >"$results/gate.json"
fi
verdict=error first='"verdict": "([a-z]+)"'
if [ "$status" -le 1 ] && [[ $(<"$results/gate.json") =~ $first ]]; then verdict=${BASH_REMATCH[1]}; fi
printf 'verdict=%s\nresults=%s\nstatus=%d\n' "$verdict" "$results" "$status" >>"$GITHUB_OUTPUT"
