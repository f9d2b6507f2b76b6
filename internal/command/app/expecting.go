package app

import (
	"fmt"
	"math"
	"time"

	"github.com/routebench/routebench/internal/base/cores"
)

// longRun is one that is worth announcing.
const longRun = 15 * time.Second

// Expecting returns what announces how long a run will take. It speaks again only if the end has moved by much.
func (a *App) Expecting() func(time.Duration) {
	var end time.Time
	return func(left time.Duration) {
		switch promised := time.Until(end); {
		case left < longRun:
		case end.IsZero():
			a.Note("This takes up to about %s.", roughly(left))
			end = time.Now().Add(left)
		case left > promised+max(longRun, promised/2):
			a.Note("It is slower than expected, and takes up to about %s more.", roughly(left))
			end = time.Now().Add(left)
		}
	}
}

func roughly(d time.Duration) string {
	if seconds := 10 * math.Ceil(d.Seconds()/10); seconds < 60 {
		return fmt.Sprintf("%.0f seconds", seconds)
	} else if seconds > 60 && seconds < 100 {
		return "90 seconds"
	}
	return CountOf(int(math.Round(d.Minutes())), "minute")
}

// WarnOfHandicap says what this system lacks for precise timing, and returns that for the document.
func (a *App) WarnOfHandicap() []string {
	if handicap := cores.Handicap(); handicap != "" {
		a.Warn(handicap)
		return []string{handicap}
	}
	return nil
}
