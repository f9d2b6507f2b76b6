package runcmd

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/cli/app"
)

// ListCommand is "list".
func ListCommand(a *app.App) *cobra.Command {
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
	return a.Command(app.Spec{
		Use: "list [PROBLEM]", Short: "List the problems and their implementations", Example: "routebench list",
		Args: cobra.MaximumNArgs(1), Formats: app.Tabular,
	}, func(_ context.Context, args []string) error {
		selections, err := selectProblems(a, args, nil)
		if err != nil {
			return err
		}
		var problems []problem
		t := table.New("problem", "impl", "time", "about")
		for _, s := range selections {
			p := problem{Name: s.Describe().Name, About: s.Describe().About}
			if a.Format == app.AsText {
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
		return app.PrintEither(a, map[string][]problem{"problems": problems}, t)
	})
}
