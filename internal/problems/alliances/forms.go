package alliances

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/routebench/routebench/algos/qos"
	"github.com/routebench/routebench/internal/check/outside"
)

// In these forms an AS goes by its index plus one, whatever its name, so that a program
// needs no more than to split at commas and spaces.

func number(v qos.AS) string { return strconv.Itoa(int(v) + 1) }

// ASQueries are the queries of the problem bounds.
func ASQueries(ases []qos.AS) []string {
	numbers := make([]string, len(ases))
	for i, v := range ases {
		numbers[i] = number(v)
	}
	return numbers
}

func parseAS(a *qos.Alliance, text string) (qos.AS, bool) {
	if text == "*" {
		return qos.Anyone, true
	}
	n, err := strconv.Atoi(text)
	return qos.AS(n - 1), err == nil && 1 <= n && n <= len(a.Names)
}

// Text is an alliance as a program's input: its CSV, after "#! capacity" if that is not 0.
func Text(a *qos.Alliance, capacity float64) string {
	f := qos.File{Alliance: qos.Alliance{Elements: a.Elements}, Capacity: capacity}
	for v := range a.Names {
		f.Names = append(f.Names, number(qos.AS(v)))
	}
	for m := range a.Metrics {
		f.Metrics = append(f.Metrics, fmt.Sprint("metric", m+1))
	}
	var b strings.Builder
	_ = f.Write(&b) // a Builder does not fail
	return b.String()
}

// AskBounds asks for the bounds toward some ASes, and gives them as a qos.Bounder does. The
// answer for each is lines of "ENTRY TRANSIT COST", and then "end". What is not listed is +Inf.
// Arrivals that share a state must agree, or its bound is NaN.
func AskBounds(p outside.Dialogue, n *qos.Network, to []qos.AS) ([][]float64, error) {
	a := n.Alliance()
	answer, err := outside.Ask(p, ASQueries(to), len(to)*(len(a.Names)+2*len(a.Elements)))
	if err != nil {
		return nil, err
	}
	const wanted = `"ENTRY TRANSIT COST", or "end" after those of one destination`
	all := make([][]float64, len(to))
	for i := range to {
		bounds := slices.Repeat([]float64{math.Inf(1)}, n.NumStates())
		listed := make([]bool, n.NumStates())
		for line, _ := answer.NextFilled(); line != "end"; line, _ = answer.NextFilled() {
			words := strings.Fields(line)
			if len(words) != 3 {
				return nil, answer.Want(wanted)
			}
			entry, entryOK := parseAS(a, words[0])
			transit, transitOK := parseAS(a, words[1])
			cost, err := strconv.ParseFloat(words[2], 64)
			if !entryOK || !transitOK || transit == qos.Anyone || err != nil {
				return nil, answer.Want(wanted)
			}
			s := n.State(entry, transit)
			if listed[s] && math.Abs(bounds[s]-cost) > sumRounding*cost {
				cost = math.NaN()
			}
			bounds[s], listed[s] = cost, true
		}
		all[i] = bounds
	}
	return all, answer.Finish(wanted)
}

// sumRounding is the share by which sums of the same amounts may differ with their order.
const sumRounding = 1e-9

// RequestQueries are the queries of the problems path and tree: "FROM TO,TO K LIMIT LIMIT", with
// a limit for each metric, which may be "inf".
func RequestQueries(a *qos.Alliance, requests []qos.Request) []string {
	queries := make([]string, len(requests))
	for i, r := range requests {
		words := []string{number(r.From), strings.Join(ASQueries(r.To), ","), strconv.Itoa(max(r.K, 1))}
		for m := range a.Metrics {
			limit := "inf"
			if m < len(r.Limits) && !math.IsInf(r.Limits[m], 1) {
				limit = strconv.FormatFloat(r.Limits[m], 'f', -1, 64)
			}
			words = append(words, limit)
		}
		queries[i] = strings.Join(words, " ")
	}
	return queries
}

// AskAnswers asks for paths or trees. The answer to each request is a line for each tree,
// "COST PARENT,CHILD,ELEMENT PARENT,CHILD,ELEMENT", and then its status. Elements count
// from 1 in the order of the file, and 0 is a free first hop.
func AskAnswers(p outside.Dialogue, a *qos.Alliance, requests []qos.Request) ([]qos.Answer, error) {
	lines := 0
	for _, r := range requests {
		lines += max(r.K, 1) * len(a.Names)
	}
	answer, err := outside.Ask(p, RequestQueries(a, requests), lines)
	if err != nil {
		return nil, err
	}
	const wanted = `"COST PARENT,CHILD,ELEMENT…", or one of optimal, found, none found and infeasible`
	statuses := []qos.Status{qos.Optimal, qos.Found, qos.NoneFound, qos.Infeasible}
	answers := make([]qos.Answer, len(requests))
	for i := range answers {
		line, _ := answer.NextFilled()
		for ; !slices.Contains(statuses, qos.Status(line)); line, _ = answer.NextFilled() {
			tree, ok := parseTree(a, line)
			if !ok {
				return nil, answer.Want(wanted)
			}
			answers[i].Trees = append(answers[i].Trees, tree)
		}
		answers[i].Status = qos.Status(line)
	}
	return answers, answer.Finish(wanted)
}

func parseTree(a *qos.Alliance, line string) (t qos.Tree, ok bool) {
	cost, links, _ := strings.Cut(line, " ")
	var err error
	if t.Cost, err = strconv.ParseFloat(cost, 64); err != nil {
		return t, false
	}
	for link := range strings.FieldsSeq(links) {
		fields := outside.Cells(link)
		if len(fields) != 3 {
			return t, false
		}
		parent, parentOK := parseAS(a, fields[0])
		child, childOK := parseAS(a, fields[1])
		element, err := strconv.ParseUint(fields[2], 10, 31)
		if !parentOK || !childOK || err != nil {
			return t, false
		}
		t.Links = append(t.Links, qos.Link{Parent: parent, Child: child, Element: int32(element) - 1})
	}
	return t, true
}
