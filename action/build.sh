#!/usr/bin/env bash
# Builds routebench from the Action's own checkout. The user's settings for Go are for the user's code, so they are
# set aside here, and only here. Go fetches a newer toolchain for this one build if it needs one.
set -euo pipefail

if ! command -v go >/dev/null; then
	echo "::error title=routebench::There is no go command. Put actions/setup-go before this step."
	exit 2
fi
folder="$(mktemp -d "${RUNNER_TEMP:-${TMPDIR:-/tmp}}/routebench.XXXXXX")"
unset GOOS GOARCH GOEXPERIMENT
binary="$folder/routebench$(go env GOEXE)"
cd "$(dirname "$0")/.."
GOTOOLCHAIN=auto GOWORK=off GOFLAGS=-mod=readonly CGO_ENABLED=0 go build -buildvcs=false -o "$binary" ./cmd/routebench
echo "binary=$binary" >>"$GITHUB_OUTPUT"
