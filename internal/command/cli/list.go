package cli

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/routebench/routebench/internal/base/table"
)

func (a *app) list() *cobra.Command {
	type impl struct {
		Name       string `json:"name"`
		About      string `json:"about"`
		Time       string `json:"time"`
		Memory     string `json:"memory"`
		KnownWrong string `json:"known_wrong,omitempty"`
	}
	type problem struct {
		Name  string `json:"name"`
		About string `json:"about"`
		Impls []impl `json:"impls"`
	}
	return a.command(spec{
		use: "list [PROBLEM]", short: "List the problems and their implementations", example: "routebench list",
		args: cobra.MaximumNArgs(1), formats: tabular,
	}, func(_ context.Context, args []string) error {
		selections, err := a.selections(args, nil)
		if err != nil {
			return err
		}
		var problems []problem
		t := table.New("problem", "impl", "time", "about")
		for _, s := range selections {
			p := problem{Name: s.Describe().Name, About: s.Describe().About}
			if a.format == asText {
				t.Add(p.Name, "", "", p.About)
			}
			for _, i := range s.List() {
				p.Impls = append(p.Impls, impl{i.Name, i.About, i.Time.Formula, i.Memory.Formula, i.KnownWrong})
				if i.KnownWrong != "" {
					i.About = "known wrong: " + i.KnownWrong
				}
				t.Add(p.Name, i.Name, i.Time.Formula, i.About)
			}
			problems = append(problems, p)
		}
		return printEither(a, map[string][]problem{"problems": problems}, t)
	})
}
