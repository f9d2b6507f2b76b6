#!/usr/bin/env bash
# Finds the commit to compare with, and fetches what the clone lacks of it. It gives none for a first commit.
# shellcheck source=action/common.sh
. "$(dirname "$0")/common.sh"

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
		git merge-base "$1" HEAD && return
		is_shallow || break
		fetch "--depth=$depth" origin "$1" "$head" >&2 || return
	done
	git merge-base "$1" HEAD
}

trust_checkout
if ! head=$(git rev-parse --verify HEAD 2>&1); then
	fail "git cannot read the checkout: ${head%%$'\n'*}"
fi
if git config --get-regexp '^http\..*extraheader$' | grep -i authorization >/dev/null; then
	echo "::warning title=routebench::The checkout has kept its token, which a benchmark can read. Give actions/checkout persist-credentials: false."
fi

# A shallow clone hides a commit's parents from all but its raw text.
raw=$(git cat-file commit HEAD)
parents=()
while read -r key value && [ -n "$key" ]; do
	if [ "$key" = parent ]; then parents+=("$value"); fi
done <<<"$raw"

unfetched() { fail "The base $1 cannot be fetched. Give actions/checkout fetch-depth: 0."; }

base=${parents[0]:-}
if [ -n "${PULL_BASE:-}" ]; then
	# The usual checkout is the pull request merged into its base, which is then the first parent. That may be newer than the event's.
	if [ "${parents[1]:-}" != "$PULL_HEAD" ]; then
		get "$PULL_BASE" || unfetched "$PULL_BASE"
		base=$(fork_point "$PULL_BASE") || fail "The checkout and the base $PULL_BASE have no commit in common that can be fetched."
		if [ "$head" != "${PULL_MERGE:-}" ] && ! { has "$PULL_HEAD" && git merge-base --is-ancestor "$PULL_HEAD" HEAD; }; then
			fail "The checkout is at $head, which lacks the pull request's head $PULL_HEAD. Give actions/checkout no ref."
		fi
	fi
elif [ -n "${QUEUE_BASE:-}" ]; then
	base=$QUEUE_BASE
elif [[ ${BEFORE_PUSH:-} =~ [1-9a-f] ]]; then # it is all zeros for a new branch
	if get "$BEFORE_PUSH"; then
		base=$BEFORE_PUSH
	elif [ "${PUSH_FORCED:-}" = true ]; then
		echo "::warning title=routebench::The commit before this forced push is gone, so only the last commit is gated."
	else
		unfetched "$BEFORE_PUSH"
	fi
fi

# The next step does not get the token, so it is told which other variables hold it.
copies=()
for name in $(compgen -e); do
	if [ -n "${FETCH_TOKEN:-}" ] && [ "${!name}" = "$FETCH_TOKEN" ]; then copies+=("$name"); fi
done
echo "token-variables=${copies[*]:-}" >>"$GITHUB_OUTPUT"

[ -n "$base" ] || exit 0
get "$base" || unfetched "$base"
if [ -f "$top/.gitmodules" ]; then
	git -C "$top" ls-tree -r -z "$base" | while IFS= read -r -d '' entry; do
		read -r _ kind pinned <<<"${entry%%$'\t'*}"
		path=$top/${entry#*$'\t'}
		if [ "$kind" = commit ] && [ -e "$path/.git" ]; then
			(cd "$path" && get "$pinned") || fail "The commit $pinned, which the base has for a submodule, cannot be fetched."
		fi
	done
fi
echo "commit=$base" >>"$GITHUB_OUTPUT"
