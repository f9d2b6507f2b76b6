#!/usr/bin/env bash
# Finds the commit to compare with, and fetches what the clone lacks of it. It gives none for a first commit.
set -euo pipefail

has() { git cat-file -e "$1^{commit}" 2>/dev/null; }
is_shallow() { [ "$(git rev-parse --is-shallow-repository)" = true ]; }

# fetch uses the checkout's own credentials, or else the token. That goes only to the job's server, and is in no argument.
fetch() {
	GIT_TERMINAL_PROMPT=0 git fetch --quiet --no-tags --no-recurse-submodules "$@" && return
	[ -n "${FETCH_TOKEN:-}" ] || return
	# shellcheck disable=SC2016 # the helper's own shell expands it
	local helper='!f() { echo username=x-access-token; echo "password=$FETCH_TOKEN"; }; f'
	GIT_TERMINAL_PROMPT=0 git -c "credential.${GITHUB_SERVER_URL:-https://github.com}.helper=$helper" \
		fetch --quiet --no-tags --no-recurse-submodules "$@"
}

# get makes sure of a commit. A full clone stays full.
get() {
	if has "$1"; then
		return
	elif is_shallow; then
		fetch --depth=1 origin "$1"
	else
		fetch origin "$1"
	fi
}

# fork_point deepens a shallow clone until it has the commit at which HEAD left another.
fork_point() {
	for depth in 50 1000 2147483647; do
		git merge-base "$1" HEAD 2>/dev/null && return
		is_shallow || break
		fetch "--depth=$depth" origin "$1" "$(git rev-parse HEAD)" >&2 || break
	done
	git merge-base "$1" HEAD 2>/dev/null || echo "$1"
}

# A shallow clone hides a commit's parents from all but its raw text.
parents=()
while read -r key value && [ -n "$key" ]; do
	if [ "$key" = parent ]; then parents+=("$value"); fi
done < <(git cat-file commit HEAD)

base=${parents[0]:-}
if [ -n "${PULL_BASE:-}" ]; then
	# The usual checkout is the pull request merged into its base, which is then the first parent. That may be newer than the event's.
	if [ -z "${PULL_HEAD:-}" ] || [ "${parents[1]:-}" != "$PULL_HEAD" ]; then
		get "$PULL_BASE"
		base="$(fork_point "$PULL_BASE")"
	fi
elif [ -n "${QUEUE_BASE:-}" ]; then
	base=$QUEUE_BASE
elif [[ ${BEFORE_PUSH:-} =~ [1-9a-f] ]] && get "$BEFORE_PUSH"; then # it is all zeros for a new branch, and may be gone after a forced push
	base=$BEFORE_PUSH
fi
[ -n "$base" ] || exit 0

if ! get "$base"; then
	echo "::error title=routebench::The base $base cannot be fetched. Give actions/checkout fetch-depth: 0."
	exit 2
fi
cd "$(git rev-parse --show-toplevel)"
while IFS= read -r -d '' entry; do
	read -r _ kind pinned <<<"${entry%%$'\t'*}"
	path=${entry#*$'\t'}
	if [ "$kind" = commit ] && [ -e "$path/.git" ]; then
		(cd "./$path" && get "$pinned") || true # the gate says what a submodule still lacks
	fi
done < <([ ! -f .gitmodules ] || git ls-tree -r -z "$base")
echo "commit=$base" >>"$GITHUB_OUTPUT"
