package comment

import (
	"crypto/sha256"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/routebench/routebench/internal/stats/verdict"
)

// A pull request has one comment for each subject, so that no job's pass replaces another job's regression.

// subjectOf says whose comment this is, and gives its report. key is the flag's.
//
// A shard that comes alone gets a comment of its own, even under a key that the others share. With a key it is that
// shard's report. Without one nothing says that the others have comments too, and they are named as missing. After a
// workflow_run event all shards are expected, however few have left results.
func subjectOf(key string, e event, saved joined) (subject string, _ verdict.Report) {
	parts, report := []string{key}, saved.whole()
	if key == "" {
		parts = []string{os.Getenv("GITHUB_WORKFLOW"), os.Getenv("GITHUB_JOB")}
	}
	if shard, isLone := saved.loneShard(); e.WorkflowRun == nil && isLone {
		if parts = append(parts, "shard "+shard.String()); key != "" {
			report = saved.Report
		}
	} else if e.WorkflowRun != nil && key == "" {
		parts = append(parts, e.WorkflowRun.WorkflowPath)
	}
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), " / "), report
}

// markerFor is the last line of a subject's comment. Markdown hides it.
func markerFor(subject string) string {
	if subject == "" {
		return "<!-- routebench gate -->"
	}
	return fmt.Sprintf("<!-- routebench gate %.16x -->", sha256.Sum256([]byte(subject)))
}
