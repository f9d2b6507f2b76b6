package graphs

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/internal/base/textio"
	"github.com/routebench/routebench/internal/check/cases"
)

// Case is a case of a problem on AS graphs.
type Case struct {
	*asgraph.Graph
	// To are destinations that must be among those asked for: "#! to 174".
	To []asgraph.ASN
	// Queries is how many one instance must answer in a row: "#! queries 300".
	Queries int
}

// mostQueries keeps a mistyped case from running for ever.
const mostQueries = 10_000_000

// Isolated lists the ASes that have no link: "#! as 64500".
func Isolated(g *asgraph.Graph) (ases []asgraph.ASN) {
	for v := range asgraph.Node(g.Len()) {
		if len(g.Neighbors(v)) == 0 {
			ases = append(ases, g.ASN(v))
		}
	}
	return ases
}

// Text is the case as a file. The default format is CAIDA.
func (c Case) Text(format asgraph.Format) string {
	var b strings.Builder
	if c.Len() == 0 {
		b.WriteString("#! empty\n")
	}
	for _, asn := range Isolated(c.Graph) {
		fmt.Fprintln(&b, "#! as", asn)
	}
	for _, asn := range c.To {
		fmt.Fprintln(&b, "#! to", asn)
	}
	if c.Queries > 0 {
		fmt.Fprintln(&b, "#! queries", c.Queries)
	}
	_ = asgraph.Write(&b, c.Graph, cmp.Or(format, asgraph.CAIDA)) // a Builder does not fail
	return b.String()
}

// ParseCase reads what Text writes, and any other graph.
func ParseCase(text, name string) (c Case, err error) {
	var isolated []asgraph.ASN
	declared := false
	hasLinks, err := cases.Directives(text, name, textio.Syntax{}, func(word, value string) (err error) {
		var asn asgraph.ASN
		switch word {
		case "empty":
			declared = true
		case "as":
			asn, err = textio.ASN([]byte(value))
			isolated = append(isolated, asn)
			declared = true
		case "to":
			asn, err = textio.ASN([]byte(value))
			c.To = append(c.To, asn)
		case "queries":
			c.Queries, err = strconv.Atoi(value)
			if err != nil || c.Queries < 0 || c.Queries > mostQueries {
				return fmt.Errorf("want up to %d queries, not %q", mostQueries, value)
			}
		}
		return err
	})
	if err != nil {
		return c, err
	}
	c.Graph = new(asgraph.Graph)
	if hasLinks || !declared {
		if c.Graph, _, err = asgraph.Read(strings.NewReader(text), name, asgraph.ReadOptions{}); err != nil {
			return c, err
		}
	}
	if declared {
		c.Graph, err = asgraph.New(c.Links(), isolated...)
	}
	return c, err
}

// Text is a graph as a program's input.
func Text(g *asgraph.Graph, format asgraph.Format) string {
	if format == "" {
		format = asgraph.CAIDA
	}
	var b strings.Builder
	_ = asgraph.Write(&b, g, format) // a Builder does not fail
	return b.String()
}
