package worktree

import (
	"os"
	"slices"
	"strings"
)

// withheld are the variables with which code could act as a job of GitHub Actions: its tokens, and the files through
// which one step commands the next.
var withheld = []string{
	"GITHUB_TOKEN", "GH_TOKEN", "GITHUB_ENTERPRISE_TOKEN", "GH_ENTERPRISE_TOKEN",
	"ACTIONS_RUNTIME_TOKEN", "ACTIONS_ID_TOKEN_REQUEST_TOKEN", "ACTIONS_ID_TOKEN_REQUEST_URL",
	"GITHUB_ENV", "GITHUB_PATH", "GITHUB_OUTPUT", "GITHUB_STATE", "GITHUB_STEP_SUMMARY", "GITHUB_ACTION_PATH",
}

// Withhold empties those variables, for code of the tree, which may be a stranger's. Put it last in an environment.
func Withhold() (env []string) {
	for _, setting := range os.Environ() {
		if name, _, _ := strings.Cut(setting, "="); slices.Contains(withheld, name) {
			env = append(env, name+"=")
		}
	}
	return env
}
