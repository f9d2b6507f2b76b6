#!/usr/bin/env bash
# Builds routebench from the Action's own checkout. The user's settings for Go are for the user's code, so they are
# set aside here, and only here. Go fetches a newer toolchain for this one build if it needs one.
# shellcheck source=action/common.sh
. "$(dirname "$0")/common.sh"

if [ "${GITHUB_EVENT_NAME:-}" = pull_request_target ]; then
	fail "The event pull_request_target is refused: its checkout is the base, and the pull request's code must not run with its secrets." \
		"Use pull_request, and for forks the recipe in docs/github.md."
fi
command -v go >/dev/null || fail "There is no go command. Put actions/setup-go before this step."
command -v git >/dev/null || fail "There is no git command. In a container, install it before actions/checkout."
folder="$(mktemp -d "${RUNNER_TEMP:-${TMPDIR:-/tmp}}/routebench.XXXXXX")"
unset GOOS GOARCH GOEXPERIMENT
binary="$folder/routebench$(go env GOEXE)"
cd "$(dirname "$0")/.."
GOTOOLCHAIN=auto GOWORK=off GOFLAGS=-mod=readonly CGO_ENABLED=0 go build -trimpath -buildvcs=false -o "$binary" ./cmd/routebench
checksum=$(cd / && git hash-object --stdin <"$binary")
printf 'binary=%s\nchecksum=%s\n' "$binary" "$checksum" >>"$GITHUB_OUTPUT"
