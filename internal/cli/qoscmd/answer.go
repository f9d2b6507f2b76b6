package qoscmd

import (
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/routebench/routebench/algos/qos"
	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/base/textio"
	"github.com/routebench/routebench/internal/check"
	"github.com/routebench/routebench/internal/cli/app"
	"github.com/routebench/routebench/internal/cli/report"
)

// answerView presents a path or a tree.
type answerView struct {
	file *qos.File
	qos.Answer
}

// An asName is a number in JSON if it is one, and otherwise a string.
type asName string

func (n asName) MarshalJSON() ([]byte, error) {
	if _, ok := textio.Uint([]byte(n)); ok && (n[0] != '0' || n == "0") {
		return []byte(n), nil
	}
	return json.Marshal(string(n))
}

func (v answerView) name(as qos.AS) asName { return asName(v.file.Names[as]) }

type outcomeJSON struct {
	Feasible     bool       `json:"feasible"`
	Status       qos.Status `json:"status"`
	StoppedEarly bool       `json:"stopped_early"`
}

// totalsJSON has the most of each metric on the way to any destination.
type totalsJSON struct {
	Cost    *float64           `json:"cost"`
	Metrics map[string]float64 `json:"metrics"`
}

func (v answerView) outcome() outcomeJSON {
	return outcomeJSON{len(v.Trees) > 0, v.Status, v.StoppedEarly}
}

func (v answerView) element(l qos.Link) qos.Element {
	if l.Element == qos.Free {
		return qos.Element{Metrics: make([]float64, len(v.file.Metrics))}
	}
	return v.file.Elements[l.Element]
}

// reached gives the metrics from the source to each AS of a tree.
func (v answerView) reached(t qos.Tree) map[qos.AS][]float64 {
	sums := map[qos.AS][]float64{v.file.Request.From: make([]float64, len(v.file.Metrics))}
	for _, l := range t.Links {
		sums[l.Child] = slices.Clone(sums[l.Parent])
		for m, amount := range v.element(l).Metrics {
			sums[l.Child][m] += amount
		}
	}
	return sums
}

func (v answerView) totals(t qos.Tree) totalsJSON {
	totals := totalsJSON{new(table.Round(t.Cost)), make(map[string]float64)}
	for _, sums := range v.reached(t) {
		for m, name := range v.file.Metrics {
			totals.Metrics[name] = max(totals.Metrics[name], table.Round(sums[m]))
		}
	}
	return totals
}

// columns are some more, and then one for each metric.
func (v answerView) columns(first ...string) []string {
	for _, name := range v.file.Metrics {
		first = append(first, ">"+name)
	}
	return first
}

func exactCells(numbers []float64) (cells []string) {
	for _, x := range numbers {
		cells = append(cells, table.Exact(x))
	}
	return cells
}

func (v answerView) printPaths(a *app.App) error {
	type pathJSON struct {
		totalsJSON
		Path []asName `json:"path"`
	}
	paths, first := []pathJSON{}, pathJSON{totalsJSON{Metrics: map[string]float64{}}, []asName{}}
	t := table.New(append(v.columns(">cost"), "path")...)
	for _, path := range v.Trees {
		p, names := pathJSON{v.totals(path), []asName{v.name(v.file.Request.From)}}, []string{v.file.Names[v.file.Request.From]}
		for _, l := range path.Links {
			p.Path, names = append(p.Path, v.name(l.Child)), append(names, v.file.Names[l.Child])
		}
		paths = append(paths, p)
		first = paths[0]
		t.Add(append(exactCells(append([]float64{path.Cost}, v.reached(path)[v.file.Request.To[0]]...)), strings.Join(names, " → "))...)
	}
	return printAnswer(a, v, t, struct {
		outcomeJSON
		pathJSON
		Paths []pathJSON `json:"paths"`
	}{v.outcome(), first, paths})
}

func (v answerView) printTree(a *app.App) error {
	totals, links, t := totalsJSON{Metrics: map[string]float64{}}, [][2]asName{}, table.New(v.columns("parent", "child", ">cost")...)
	for _, tree := range v.Trees {
		reached := v.reached(tree)
		totals = v.totals(tree)
		for _, l := range tree.Links {
			links = append(links, [2]asName{v.name(l.Parent), v.name(l.Child)})
			t.Add(
				append(
					[]string{v.file.Names[l.Parent], v.file.Names[l.Child], table.Exact(v.element(l).Cost)},
					exactCells(reached[l.Child])...)...)
		}
	}
	return printAnswer(a, v, t, struct {
		outcomeJSON
		totalsJSON
		Links [][2]asName `json:"links"`
		Gap   float64     `json:"gap"`
	}{v.outcome(), totals, links, v.Gap})
}

func (v answerView) summary() string {
	switch v.Status {
	case qos.Infeasible:
		return "infeasible: nothing meets the request"
	case qos.NoneFound:
		return "none found, which does not prove that there is none"
	case qos.Optimal:
		return "cost " + table.Exact(v.Trees[0].Cost) + ", which is optimal"
	}
	summary := "cost " + table.Exact(v.Trees[0].Cost) + ", the best found"
	if v.Matching > 0 {
		summary += "; matching gap " + table.Percent(v.Gap)
	}
	return summary
}

func (v answerView) drawing() string {
	var edges []check.Edge
	for _, t := range v.Trees {
		for _, l := range t.Links {
			e := check.Edge{
				From:  v.file.Names[l.Parent],
				To:    v.file.Names[l.Child],
				Label: strconv.FormatFloat(v.element(l).Cost, 'g', -1, 64),
			}
			if len(v.Trees) == 1 || !slices.Contains(edges, e) {
				edges = append(edges, e)
			}
		}
	}
	terminals := []string{v.file.Names[v.file.Request.From]}
	for _, d := range v.file.Request.To {
		terminals = append(terminals, v.file.Names[d])
	}
	return report.DOT(v.summary(), edges, terminals...)
}

func printAnswer[T any](a *app.App, v answerView, t *table.Table, value T) (err error) {
	if v.StoppedEarly {
		a.Warn("the search stopped early at its limit on time or memory; see --timeout and --memory")
	}
	switch {
	case a.Format == app.AsDOT:
		a.Status.Clear()
		_, err = fmt.Fprint(a.Stdout, v.drawing())
	case a.ForPeople() && len(v.Trees) == 0:
		a.Printf("%s\n", v.summary())
	case a.ForPeople():
		a.Printf("%s\n\n", v.summary())
		fallthrough
	default:
		err = app.PrintEither(a, value, t)
	}
	if err != nil || len(v.Trees) > 0 {
		return err
	}
	if !a.ForPeople() {
		a.Note("%s", v.summary())
	}
	return app.ErrNo
}
