package app

import (
	"fmt"
	"math"
	"time"

	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/sys/cores"
)

// LongRun is one that is worth announcing.
const LongRun = 15 * time.Second

// Expecting returns what announces how much of a run is left. It speaks again only if the end has moved by much.
func (a *App) Expecting() func(time.Duration) {
	var end time.Time
	return func(left time.Duration) {
		switch promised := time.Until(end); {
		case left < LongRun:
		case end.IsZero():
			a.Note("This takes up to about %s more.", Roughly(left))
			end = time.Now().Add(left)
		case left > promised+max(LongRun, promised/2):
			a.Note("It is slower than expected, and takes up to about %s more.", Roughly(left))
			end = time.Now().Add(left)
		}
	}
}

// Roughly puts the length of a long run into words.
func Roughly(d time.Duration) string {
	const step = 5 * time.Second
	if d < 2*time.Minute {
		return fmt.Sprintf("%.0f seconds", d.Round(step).Seconds())
	}
	return table.CountOf(int(math.Round(d.Minutes())), "minute")
}

// WarnOfHandicap says what this system lacks for precise timing, and returns that for the document.
func (a *App) WarnOfHandicap() []string {
	if handicap := cores.Handicap(); handicap != "" {
		a.Warn(handicap)
		return []string{handicap}
	}
	return nil
}
