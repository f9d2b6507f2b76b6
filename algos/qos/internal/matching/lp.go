package matching

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"strconv"
)

// WriteLP writes the program in the LP format that CBC, GLPK, CPLEX and Gurobi read.
func (p *Program) WriteLP(w io.Writer) error {
	out := bufio.NewWriter(w) // whose Flush reports any error
	sum := func(name string, terms []string, end string) {
		fmt.Fprintf(out, " %s:", name)
		const termsOnALine = 8 // readers limit a line's length
		for line := range slices.Chunk(terms, termsOnALine) {
			for _, term := range line {
				fmt.Fprint(out, " + ", term)
			}
			fmt.Fprint(out, "\n  ")
		}
		fmt.Fprintln(out, end)
	}
	var costs, variables []string
	for l, link := range p.links {
		costs = append(costs, fmt.Sprint(strconv.FormatFloat(link.cost, 'g', -1, 64), " y", l))
		variables = append(variables, fmt.Sprint("y", l))
	}
	fmt.Fprintln(out, "\\ RCOM's matching: xD_R picks route R to destination D, and yL pays for link L.\nMinimize")
	sum("cost", costs, "")
	fmt.Fprintln(out, "Subject To")
	users := make([][]string, len(p.uses))
	for d, routes := range p.routes {
		for i, r := range routes {
			variables = append(variables, fmt.Sprintf("x%d_%d", d, i))
			for _, use := range r.uses {
				users[use] = append(users[use], variables[len(variables)-1])
			}
		}
		sum(fmt.Sprint("reach", d), variables[len(variables)-len(routes):], "= 1")
	}
	for use, link := range p.uses {
		sum(fmt.Sprint("pay", use), users[use], fmt.Sprintf("- y%d <= 0", link))
	}
	for v, links := range p.into {
		var terms []string
		for _, l := range links {
			terms = append(terms, variables[l])
		}
		sum(fmt.Sprint("enter", v), terms, "<= 1")
	}
	fmt.Fprintln(out, "Binary")
	for _, name := range variables {
		fmt.Fprintln(out, "", name)
	}
	fmt.Fprintln(out, "End")
	return out.Flush()
}
