package report

import (
	"slices"

	"github.com/routebench/routebench/internal/check"
)

// lanes show a schedule with a column for each goroutine, and a row for each turn.
type lanes struct {
	Goroutines []string
	Rows       [][][]string
}

func lanesOf(turns []check.Turn) *lanes {
	if len(turns) == 0 {
		return nil
	}
	l := new(lanes)
	for _, turn := range turns {
		if !slices.Contains(l.Goroutines, turn.Goroutine) {
			l.Goroutines = append(l.Goroutines, turn.Goroutine)
		}
	}
	for _, turn := range turns {
		row := make([][]string, len(l.Goroutines))
		row[slices.Index(l.Goroutines, turn.Goroutine)] = turn.Did
		l.Rows = append(l.Rows, row)
	}
	return l
}
