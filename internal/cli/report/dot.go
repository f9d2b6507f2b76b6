package report

import (
	"fmt"
	"strings"

	"github.com/routebench/routebench/internal/check"
)

var dotEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`, "&", "&amp;", "<", "&lt;", ">", "&gt;")

// DOT draws edges in the language of Graphviz, with some nodes marked.
func DOT(caption string, edges []check.Edge, marked ...string) string {
	var b strings.Builder
	fmt.Fprintf(&b, "digraph {\n\tlabel=\"%s\"\n", dotEscapes.Replace(caption))
	for _, node := range marked {
		fmt.Fprintf(&b, "\t\"%s\" [style=filled, fillcolor=lightblue]\n", dotEscapes.Replace(node))
	}
	for _, e := range edges {
		style := ""
		if e.Level {
			style = ", dir=none, style=dashed, constraint=false"
		}
		fmt.Fprintf(&b, "\t\"%s\" -> \"%s\" [label=\"%s\"%s]\n", dotEscapes.Replace(e.From), dotEscapes.Replace(e.To),
			dotEscapes.Replace(e.Label), style)
	}
	return b.String() + "}\n"
}
