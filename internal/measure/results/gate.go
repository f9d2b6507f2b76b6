package results

import "github.com/routebench/routebench/internal/measure/compare"

// Gate is the saved verdict of gate or bisect.
type Gate struct {
	Header
	compare.Report
	// Partial marks what was known when the command was interrupted.
	Partial bool `json:"partial,omitempty"`
	// Commit is the first slow one, if bisect found it.
	Commit *string `json:"commit,omitempty"`
}
