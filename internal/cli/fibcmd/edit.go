package fibcmd

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/internal/cli/app"
)

// An editFlag is --add or --delete. Both append to one list, so that they apply in the order given.
type editFlag struct {
	edits  *[]edit
	delete bool
}

func (editFlag) String() string { return "" }
func (editFlag) Type() string   { return "string" }

// GetSlice makes it an app.Accumulator.
func (f editFlag) GetSlice() (texts []string) {
	for _, e := range *f.edits {
		if e.delete == f.delete {
			texts = append(texts, e.text)
		}
	}
	return texts
}

func (f editFlag) Set(text string) error {
	*f.edits = append(*f.edits, edit{text, f.delete})
	return nil
}

type edit struct {
	text   string
	delete bool
}

func (e edit) apply(file *lookup.File, t lookup.Table) error {
	prefix, hop, hasHop := strings.Cut(e.text, "=")
	p, err := file.ParsePrefix(strings.TrimSpace(prefix))
	switch {
	case e.delete && hasHop:
		return fmt.Errorf("--delete %s: give only the prefix", e.text)
	case err != nil && e.delete:
		return fmt.Errorf("--delete: %w", err)
	case err != nil:
		return fmt.Errorf("--add: %w", err)
	case e.delete && !t.Delete(p):
		return fmt.Errorf("--delete: %s is not in the table; nothing was changed", file.FormatPrefix(p))
	case e.delete:
	case !hasHop && !slices.Contains(file.Hops, ""), strings.ContainsFunc(hop, unicode.IsControl):
		return fmt.Errorf("--add %q: want PREFIX=HOP", e.text)
	default:
		t.Insert(p, file.HopNamed(strings.TrimSpace(hop)))
	}
	return nil
}

func editCommand(a *app.App) *cobra.Command {
	var f tableFlags
	var edits []edit
	cmd := a.Command(app.Spec{
		Use: "edit TABLE", Short: "Print a table with routes added and deleted",
		Long:    "The edits apply in the order given. If one fails nothing is printed. TABLE itself is never changed.",
		Example: "routebench fib edit table.txt --add 10.1.0.0/16=eth1 --delete 0.0.0.0/0", Args: cobra.ExactArgs(1), Formats: app.Tabular,
		ReadsInput: true,
	}, func(_ context.Context, args []string) error {
		file, t, err := f.read(a, args[0])
		if err != nil {
			return err
		}
		fillTable(t, file.Routes)
		for _, e := range edits {
			if err := e.apply(file, t); err != nil {
				return fmt.Errorf("%s: %w", app.DisplayName(args[0]), err)
			}
		}
		relist(file, t)
		return PrintRoutes(a, file)
	})
	f.add(a, cmd)
	cmd.Flags().Var(editFlag{&edits, false}, "add", "add or replace a route, as `PREFIX=HOP`")
	cmd.Flags().Var(editFlag{&edits, true}, "delete", "delete the route for this `PREFIX`")
	return cmd
}
