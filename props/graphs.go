package props

import (
	"fmt"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/internal/problems/graphs"
)

// graphRules has the cases of a problem on graphs, and lacks its judges. They have customer cycles only if cycles is set.
func graphRules[F any](count int, cycles bool) Rules[F, graphs.Case] {
	return Rules[F, graphs.Case]{
		Count:    count,
		ReadOnly: true,
		Cases:    graphs.Steered(cycles),
		Small:    func(i, seed int) graphs.Case { return graphs.Case{Graph: graphs.Small(i, seed, cycles)} },
		Large:    graphs.LargeShapes(cycles),
		Decode:   func(data []byte) (graphs.Case, bool) { return graphs.DecodeGraph(data, cycles) },
		Within:   graphs.Within,
		Smaller:  graphs.Shrinker(cycles),
		Size:     func(c graphs.Case) int { return c.Len() },
		Format:   func(c graphs.Case) string { return c.Text(asgraph.CAIDA) },
		Parse: func(text, name string) (graphs.Case, error) {
			c, err := graphs.ParseCase(text, name)
			if err != nil || cycles {
				return c, err
			}
			if v, cyclic := graphs.OwnProvider(c.Graph); cyclic {
				return c, fmt.Errorf("%s: AS%d is on a customer cycle, so this is no case of this problem", name, c.ASN(v))
			}
			return c, nil
		},
		Draw: func(c graphs.Case) []Edge { return graphs.Draw(c.Graph) },
	}
}

// forGraphProgram is the Rules.ForProgram of a problem on graphs. The program has loaded the graph when judgeLoaded is called.
func forGraphProgram[F any](judgeLoaded func(Program, Dialogue, graphs.Case) error) func(Program, *Rules[F, graphs.Case]) {
	return func(p Program, rules *Rules[F, graphs.Case]) {
		rules.Format = func(c graphs.Case) string { return c.Text(asgraph.Format(p.Format)) }
		rules.Within = func(c graphs.Case, limits algos.Limits) (graphs.Case, bool) {
			return graphs.Within(graphs.LinkedOnly(c), limits)
		}
		rules.Program = func(d Dialogue, c graphs.Case) error {
			if err := d.Load(graphs.Text(c.Graph, asgraph.Format(p.Format)), "txt"); err != nil {
				return err
			}
			return judgeLoaded(p, d, c)
		}
	}
}
