package qoscmd

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/cli/report"
	"github.com/routebench/routebench/internal/results"
)

// experimentTable has the paper's figures. For each number of destinations it gives each implementation's time for a
// request, and how much more than rcom's its trees cost where both found one. For a spreadsheet they are plain numbers.
func experimentTable(rows []results.Timing, forPeople bool) *table.Table {
	const yardstick = "rcom"
	duration, change := table.Duration, table.Change
	served := report.Served
	if !forPeople {
		duration, change = table.Exact, table.Exact
		served = func(q *results.Quality) string { return fmt.Sprint(q.Served) } // 5/10 would be taken for a date
	}
	t := table.New(">destinations", "impl", ">served", ">time/request", ">cost over rcom", ">dearer", ">cheaper", "note")
	for _, r := range rows {
		cells := []string{strings.TrimPrefix(path.Base(r.Workload), "to="), r.Impl, "", "", "", "", ""}
		if r.Figures == nil || r.Quality == nil {
			t.Add(append(cells, report.WhyUnranked(r))...)
			continue
		}
		q := r.Quality
		cells[2], cells[3] = served(q), duration(*r.NsPerOp/float64(q.Requests))
		i := slices.IndexFunc(rows, func(y results.Timing) bool {
			return y.Workload == r.Workload && y.Impl == yardstick && y.Figures != nil
		})
		if i >= 0 && r.Impl != yardstick {
			copy(cells[4:], compareCosts(q.Costs, rows[i].Quality.Costs, change))
		}
		perRequest := make(map[string]float64)
		for unit, value := range r.Metrics {
			perRequest[unit] = value
			if strings.HasSuffix(unit, "/op") {
				perRequest[unit] /= float64(q.Requests)
			}
		}
		t.Add(append(cells, report.Metrics(perRequest))...)
	}
	return t
}

func compareCosts(costs, theirs []float64, change func(float64) string) []string {
	var ours, their float64
	var dearer, cheaper int
	for i, cost := range costs {
		if cost < 0 || theirs[i] < 0 {
			continue
		}
		ours, their = ours+cost, their+theirs[i]
		if table.Round(cost) > table.Round(theirs[i]) {
			dearer++
		} else if table.Round(cost) < table.Round(theirs[i]) {
			cheaper++
		}
	}
	if their == 0 {
		return nil
	}
	return []string{change(ours/their - 1), fmt.Sprint(dearer), fmt.Sprint(cheaper)}
}
