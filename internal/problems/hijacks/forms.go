package hijacks

import (
	"fmt"
	"strings"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/hijack"
	"github.com/routebench/routebench/internal/base/textio"
	"github.com/routebench/routebench/internal/check/outside"
)

// Ask asks for each, and hands the answer to compare. It is "as,outcome,path" for each AS.
func Ask(p outside.Dialogue, g *asgraph.Graph, queries []string, compare func(i int, got Played) error) error {
	const linesForAPath = 4 // which may be longer than a usual line
	answer, err := outside.Ask(p, queries, linesForAPath*len(queries)*g.Len())
	for i := 0; i < len(queries) && err == nil; i++ {
		var got Played
		if got, err = readPlayed(answer, g); err == nil {
			err = compare(i, got)
		}
	}
	if err != nil {
		return err
	}
	return answer.Finish(playedLine)
}

const playedLine = "as,outcome,path, once for each AS of the graph"

func readPlayed(answer *outside.Answer, g *asgraph.Graph) (Played, error) {
	paths := make([][]asgraph.Node, g.Len())
	got := Played{Outcomes: make([]hijack.Outcome, g.Len()), Path: func(v asgraph.Node) []asgraph.Node { return paths[v] }}
	listed := make([]bool, g.Len())
	for count := 0; count < g.Len(); {
		line, more := answer.NextFilled()
		if !more {
			return got, answer.Want(fmt.Sprintf("%d lines of %s", g.Len(), playedLine))
		}
		fields := append(outside.Cells(line), "", "")
		if count == 0 && strings.EqualFold(fields[0], "as") {
			continue
		}
		nodes, ok := parseNodes(g, fields[0]+" "+fields[2])
		outcome := hijack.Disconnected
		for outcome <= hijack.Attacker && !strings.EqualFold(outcome.String(), fields[1]) {
			outcome++
		}
		if !ok || fields[0] == "" || listed[nodes[0]] || outcome > hijack.Attacker {
			return got, answer.Want(playedLine)
		}
		v := nodes[0]
		got.Outcomes[v], paths[v], listed[v] = outcome, nodes[1:], true
		count++
	}
	return got, nil
}

func parseNodes(g *asgraph.Graph, text string) (nodes []asgraph.Node, ok bool) {
	for word := range strings.FieldsSeq(text) {
		asn, err := textio.ASN([]byte(word))
		v, found := g.Node(asn)
		if err != nil || !found {
			return nil, false
		}
		nodes = append(nodes, v)
	}
	return nodes, true
}
