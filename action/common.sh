# shellcheck shell=bash
# What the Action's scripts share. Any command that fails ends the script, and so fails the job.
set -Eeuo pipefail
trap 'echo "::error title=routebench::A command failed at line $LINENO of ${0##*/}. The log says why." >&2' ERR

fail() {
	echo "::error title=routebench::$*" >&2
	exit 2
}

# top is the root of the checkout. git does not tell it to another user than its owner.
here=$(pwd -P)
top=$here
while [ -n "$top" ] && [ ! -e "$top/.git" ]; do top=${top%/*}; done

# trust_checkout lets git work in the checkout and its submodules even if another user owns them, as in a container
# job. That holds for this script and what it starts, and changes no file.
trust_checkout() {
	[ -n "$top" ] || fail "$here is in no git repository. Put actions/checkout before this step, and in a container install git before that."
	local entry
	while IFS= read -r -d '' entry; do
		export "GIT_CONFIG_KEY_${GIT_CONFIG_COUNT:=0}=safe.directory" "GIT_CONFIG_VALUE_$GIT_CONFIG_COUNT=${entry%/.git}"
		export GIT_CONFIG_COUNT=$((GIT_CONFIG_COUNT + 1))
	done < <(find "$top" -name .git -prune -print0 2>/dev/null || true) # of a folder that cannot be read, git says more
}
