package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/results"
	"github.com/routebench/routebench/internal/stats/verdict"
)

// HowMeasured says by which method each of some benchmarks was measured, and why. It has an entry for each way.
type HowMeasured []way

type way struct {
	verdict.Method
	names []string
}

func (h *HowMeasured) add(name string, m verdict.Method) {
	if m.Measured == "" {
		return
	}
	i := slices.IndexFunc(*h, func(w way) bool { return w.Method == m })
	if i < 0 {
		i, *h = len(*h), append(*h, way{Method: m})
	}
	if w := &(*h)[i]; len(w.names) == 0 || w.names[len(w.names)-1] != name {
		w.names = append(w.names, name)
	}
}

// Methods is for the rows of a gate. It is empty for those of compare.
func Methods(r verdict.Report) (h HowMeasured) {
	name := Namer(r)
	for _, row := range r.Benchmarks {
		h.add(name(row), row.Method)
	}
	return h
}

// RankingMethods is for the workloads of rank.
func RankingMethods(rows []results.Timing) (h HowMeasured) {
	for _, row := range rows {
		h.add(row.Workload, row.Method)
	}
	return h
}

// Methods is for the last point of each benchmark.
func (h History) Methods() (methods HowMeasured) {
	for _, l := range h.Benchmarks {
		methods.add(l.Name, l.Method)
	}
	return methods
}

// Sentences has one for each way. The most common comes last, and is the only one that names no benchmark.
func (h HowMeasured) Sentences() (sentences []string) {
	ways := slices.SortedStableFunc(slices.Values(h), func(a, b way) int { return len(a.names) - len(b.names) })
	for i, w := range ways {
		subject := strings.Join(w.names, ", ")
		if i == len(ways)-1 && len(w.names) > 1 && i > 0 {
			subject = fmt.Sprintf("the other %d", len(w.names))
		} else if i == len(ways)-1 && len(w.names) > 1 {
			subject = fmt.Sprint("all ", len(w.names))
		}
		if w.Benchtime != "" {
			w.Measured += " with -benchtime " + w.Benchtime
		}
		sentences = append(sentences, fmt.Sprintf("Measured %s, since %s: %s.", w.Measured, w.Because, subject))
	}
	return sentences
}

// Text is the Sentences as text or Markdown.
func (h HowMeasured) Text(format string) (text string) {
	for _, sentence := range h.Sentences() {
		if format == "markdown" {
			text += "- " + table.Markdown(sentence) + "\n"
		} else {
			text += table.ForLog(sentence) + "\n"
		}
	}
	return text
}
