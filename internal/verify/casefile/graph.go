// Package casefile writes and reads the cases of the suites. A case is an ordinary input
// file. What such a file cannot say stands in comments that start with "#!".
package casefile

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/internal/base/textio"
)

// Graph is a case of a problem on AS graphs.
type Graph struct {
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
func (c Graph) Text(format asgraph.Format) string {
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

// ParseGraph reads what Text writes, and any other graph.
func ParseGraph(text, name string) (c Graph, err error) {
	var isolated []asgraph.ASN
	declared := false
	hasLinks, err := directives(text, name, textio.Syntax{}, func(word, value string) (err error) {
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

// directives hands each "#! WORD VALUE" to use, and reports whether the text has data too.
func directives(text, name string, syntax textio.Syntax, use func(word, value string) error) (hasData bool, err error) {
	records := textio.NewRecords(strings.NewReader(text), name, syntax, nil)
	records.Directive = func(directive string) error {
		word, value, _ := strings.Cut(strings.Join(strings.Fields(directive), " "), " ")
		return use(strings.ToLower(word), strings.TrimRight(value, ",;|"))
	}
	for records.Next() {
		hasData = true
	}
	return hasData, records.Err()
}
