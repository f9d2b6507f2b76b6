// Package qoscmd is the command "qos": constrained paths and multicast trees in a user's alliance.
package qoscmd

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/routebench/routebench/algos/qos"
	"github.com/routebench/routebench/internal/cli/app"
	"github.com/routebench/routebench/internal/sys/atomicfile"
)

// Command is "qos", with its subcommands.
func Command(a *app.App) *cobra.Command {
	return app.Parent("qos", "Find constrained paths and multicast trees in an alliance", pathCommand(a), treeCommand(a),
		experimentCommand(a))
}

// requestFlags complete or override the request that a file carries.
type requestFlags struct {
	from, capacity string
	to, limits     []string
	reading        qos.ReadOptions
	effort         qos.Request
	megabytes      int
	flags          *pflag.FlagSet
}

func (f *requestFlags) add(cmd *cobra.Command) {
	flags := cmd.Flags()
	f.flags = flags
	flags.StringVar(&f.from, "from", "", "the source `AS`")
	flags.StringSliceVar(&f.to, "to", nil, "the destination `AS`, or for a tree several, as in a,b,c")
	flags.StringArrayVar(&f.limits, "limit", nil, "a limit on a metric, as in `delay=50`; give one for each")
	flags.StringVar(&f.capacity, "capacity", "", "leave out the elements with less than this `capacity`")
	flags.StringVar(&f.reading.Cost, "cost", "", "the amount of an edge list that is the cost, by `NAME`, or none to count edges (default cost or weight)")
	flags.StringArrayVar(&f.reading.Where, "where", nil, "use only the rows that meet this `CONDITION`, such as status=up")
	flags.DurationVar(&f.effort.Timeout, "timeout", 10*time.Second, "stop the search after this long")
	flags.IntVar(&f.megabytes, "memory", 1000, "stop the search at about this many `MB`")
	flags.IntVar(&f.effort.MaxHops, "max-hops", 8, "the longest route that RCOM's collection follows")
	flags.IntVar(&f.effort.ThresholdAfter, "threshold-after", 8, "RCOM's F: the routes collected before a threshold applies")
}

// collecting are the implementations that keep to the routes of RCOM's collection.
var collecting = []string{"collect", "rcom", "rcom-plain", "ircpm"}

// read returns the file with its request complete, and its network.
func (f *requestFlags) read(a *app.App, path string) (*qos.File, *qos.Network, error) {
	impl := f.flags.Lookup("impl").Value.String()
	err := a.OnlyIf(slices.Contains(collecting, impl), "tunes RCOM's collection, and "+impl+" does not keep to it; it goes with --impl collect, rcom or ircpm",
		"max-hops", "threshold-after")
	if err != nil {
		return nil, nil, err
	}
	file, err := app.ReadFile(a, path, func(r io.Reader, name string) (*qos.File, error) {
		f.reading.Format, f.reading.Warn = a.InputFormat, a.Warn
		return qos.Read(r, name, f.reading)
	})
	if err != nil {
		return nil, nil, err
	}
	if err := f.override(a, file); err != nil {
		return nil, nil, fmt.Errorf("%s: %w", app.DisplayName(path), err)
	}
	r := &file.Request
	if r.From == qos.Anyone || len(r.To) == 0 {
		return nil, nil, fmt.Errorf("%s: the file names no endpoints; give --from and --to", app.DisplayName(path))
	}
	r.K, r.Timeout, r.Memory = cmp.Or(f.effort.K, r.K), f.effort.Timeout, min(f.megabytes, 1e6)*1e6
	r.MaxHops, r.ThresholdAfter = f.effort.MaxHops, f.effort.ThresholdAfter
	n, err := qos.NewNetwork(&file.Alliance, file.Capacity)
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", app.DisplayName(path), err)
	}
	a.Status.Step("searching")
	return file, n, nil
}

// override puts the flags into the file's request.
func (f *requestFlags) override(a *app.App, file *qos.File) error {
	var limits []string
	for _, text := range f.limits {
		if text = strings.ToLower(text); strings.Count(text, "=") == 1 { // whose metric may have a comma in its name
			limits = append(limits, text)
		} else {
			limits = append(limits, strings.Split(text, ",")...)
		}
	}
	hasCapacities := slices.ContainsFunc(file.Elements, func(e qos.Element) bool { return !math.IsInf(e.Capacity, 1) })
	err := cmp.Or(app.RefuseRepeatedKeys("limit", limits), a.OnlyIf(hasCapacities, `needs a column "capacity", and no element here has one`, "capacity"))
	settings := [][2]string{{"from", f.from}, {"to", strings.Join(f.to, ",")}, {"capacity", f.capacity}}
	for _, limit := range limits {
		settings = append(settings, [2]string{"limit", limit})
	}
	for _, s := range settings {
		if err == nil && s[1] != "" {
			if err = file.Set(s[0], s[1]); err != nil {
				err = fmt.Errorf("--%s: %w", s[0], err)
			}
		}
	}
	return err
}

var drawable = []string{app.AsText, app.AsJSON, app.AsCSV, app.AsMarkdown, app.AsDOT}

func pathCommand(a *app.App) *cobra.Command {
	var f requestFlags
	var impl func() (qos.PathFactory, error)
	cmd := a.Command(app.Spec{
		Use: "path FILE", Short: "Find the cheapest path within limits",
		Long:    "It exits with 1 if it finds none. An OR-Library file carries its own endpoints and limits.",
		Example: "routebench qos path rcsp1.txt\nroutebench qos path alliance.csv --from 174 --to 3356 --limit delay=50 --k 3",
		Args:    cobra.ExactArgs(1), Formats: drawable, Piped: app.AsJSON,
		ReadsInput: true,
	}, func(_ context.Context, args []string) error {
		newSolver, err := impl()
		if err != nil {
			return err
		}
		file, n, err := f.read(a, args[0])
		if err != nil {
			return err
		}
		if len(file.Request.To) > 1 {
			return fmt.Errorf("%s: a path has one destination, not %d; pick one with --to, or use qos tree",
				app.DisplayName(args[0]), len(file.Request.To))
		}
		return answerView{file, newSolver(n).Solve(file.Request)}.printPaths(a)
	})
	f.add(cmd)
	cmd.Flags().IntVar(&f.effort.K, "k", 0, "give the `N` cheapest paths")
	impl = app.ImplFlag[qos.PathFactory](a, cmd, "labels")
	return cmd
}

func treeCommand(a *app.App) *cobra.Command {
	var f requestFlags
	var lp string
	var impl func() (qos.TreeFactory, error)
	cmd := a.Command(app.Spec{
		Use:        "tree FILE",
		Short:      "Find a cheap multicast tree within limits",
		Long:       "It exits with 1 if it finds none. A SteinLib or PACE file carries its own endpoints.",
		Example:    "routebench qos tree b01.stp --format dot\nroutebench qos tree alliance.csv --from 174 --to 3356,1299,6939 --limit delay=50 --impl rcom",
		Args:       cobra.ExactArgs(1),
		Formats:    drawable,
		Piped:      app.AsJSON,
		ReadsInput: true,
	}, func(_ context.Context, args []string) error {
		newSolver, err := impl()
		if err != nil {
			return err
		}
		file, n, err := f.read(a, args[0])
		if err != nil {
			return err
		}
		if lp != "" {
			var program bytes.Buffer
			if err := qos.WriteMatching(&program, n, file.Request); err != nil {
				a.Warn("--export-lp: " + err.Error())
			} else if err := atomicfile.Write(lp, program.Bytes()); err != nil {
				return err
			}
		}
		return answerView{file, newSolver(n).Solve(file.Request)}.printTree(a)
	})
	f.add(cmd)
	app.OutputFile(cmd, &lp, "export-lp", "also write rcom's matching into this `file`, in LP format")
	impl = app.ImplFlag[qos.TreeFactory](a, cmd, "refine")
	return cmd
}
