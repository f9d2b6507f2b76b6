package gate

import (
	"time"

	"github.com/routebench/routebench/internal/gobench/testbin"
)

// The default budget, in full runs: enough for a few pairs of each benchmark, and more where there are few.
const (
	budgetEach  = 7.5
	leastBudget = 45
	// afterPilot is the share of its own time that a slow pilot run leaves for the rest.
	afterPilot = 0.5
)

// deadline counts from the start of the pilot run.
func (t *comparison) deadline() time.Time {
	if t.probe != nil {
		return t.began.Add(t.probe.Allow(t.compared, t.FullRun.Length))
	}
	if t.Budget > 0 {
		return t.began.Add(t.Budget)
	}
	fullRun := max(t.FullRun.Length, testbin.DefaultBenchtime.Length)
	budget := max(leastBudget, budgetEach*float64(t.compared)) * float64(fullRun)
	return t.began.Add(time.Duration(max(budget, (1+afterPilot)*float64(time.Since(t.began)))))
}
