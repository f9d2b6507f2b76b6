package qos

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"strconv"
)

// program is RCOM's matching as an integer program. With x for routes and y for links:
//
//	minimise    Σ cost(l)·y(l)
//	such that   Σ x(r) = 1       over the routes r to each destination
//	            Σ x(r) ≤ y(l)    over those of one destination that use link l
//	            Σ y(l) ≤ 1       over the links l into each AS
type program struct {
	n      *Network
	links  []programLink
	linkOf map[Link]int32
	// into has the links into each AS that any route enters.
	into   [][]int32
	intoOf map[AS]int32
	// uses has a link for each constraint of the second kind.
	uses   []int32
	routes [][]programRoute // by destination
}

type programLink struct {
	into int32
	cost float64
}

type programRoute struct{ steps, links, uses []int32 }

func newProgram(n *Network) *program {
	return &program{n: n, linkOf: make(map[Link]int32), intoOf: make(map[AS]int32)}
}

// intern numbers keys from next on, and reports whether this one is new.
func intern[K comparable](numbers map[K]int32, key K, next int) (number int32, fresh bool) {
	number, known := numbers[key]
	if !known {
		number, numbers[key] = int32(next), int32(next)
	}
	return number, !known
}

func (p *program) addDestination(routes [][]int32) {
	useOf, added := make(map[int32]int32), make([]programRoute, len(routes))
	for i, steps := range routes {
		r := programRoute{steps: steps}
		for _, step := range steps {
			into, fresh := intern(p.intoOf, p.n.child(step), len(p.into))
			if fresh {
				p.into = append(p.into, nil)
			}
			link, fresh := intern(p.linkOf, Link{p.n.parent(step), p.n.child(step), p.n.steps[step].Element}, len(p.links))
			if fresh {
				p.links, p.into[into] = append(p.links, programLink{into, p.n.costs[step]}), append(p.into[into], link)
			}
			use, fresh := intern(useOf, link, len(p.uses))
			if fresh {
				p.uses = append(p.uses, link)
			}
			r.links, r.uses = append(r.links, link), append(r.uses, use)
		}
		added[i] = r
	}
	p.routes = append(p.routes, added)
}

func (p *program) lacksRoutes() bool {
	return slices.ContainsFunc(p.routes, func(routes []programRoute) bool { return len(routes) == 0 })
}

func (p *program) writeLP(w io.Writer) error {
	out := bufio.NewWriter(w) // whose Flush reports any error
	sum := func(name string, terms []string, end string) {
		fmt.Fprintf(out, " %s:", name)
		for line := range slices.Chunk(terms, 8) { // readers limit a line's length
			for _, term := range line {
				fmt.Fprint(out, " + ", term)
			}
			fmt.Fprint(out, "\n  ")
		}
		fmt.Fprintln(out, end)
	}
	var costs, variables []string
	for l, link := range p.links {
		costs, variables = append(costs, fmt.Sprint(strconv.FormatFloat(link.cost, 'g', -1, 64), " y", l)), append(variables, fmt.Sprint("y", l))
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
