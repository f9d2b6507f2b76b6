// Package rank ranks the benchmarks that a Go repository already has, with no edit to them.
//
// A plain run of each package finds its benchmarks, and their names say which are rivals (by.go, rivals.go). Package
// sampler then gives them rounds, for as long as package stats finds a rank in doubt or a ratio vague. Nothing checks
// that the rivals give the same answers.
package rank

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/gobench/sampler"
	"github.com/routebench/routebench/internal/gobench/testbin"
	"github.com/routebench/routebench/internal/gobench/worktree"
	"github.com/routebench/routebench/internal/results"
	"github.com/routebench/routebench/internal/stats"
)

// Options say what to rank.
type Options struct {
	testbin.Options
	By By
	// Budget bounds the sampling, once every benchmark has had a run. Zero chooses one.
	Budget time.Duration
	// Stage hears of each long step, and Progress of the short ones.
	Stage, Progress func(doing string)
	// Expecting is told about how long the rounds will take.
	Expecting func(time.Duration)
}

// Outcome is what was found.
type Outcome struct {
	// Rankings has each workload's rows.
	Rankings [][]results.Timing
	LeftOut  []results.LeftOut
	Warnings []string
	// Samples are the runs that the rankings rest on, in the Go benchmark format.
	Samples []byte
}

// A ranking is one in progress.
type ranking struct {
	Options
	Outcome
	sampler   sampler.Sampler
	suites    []*sampler.Suite
	workloads []*workload
	// settings are the lines that start the Samples.
	settings []string
}

// Run ranks. If a later run fails, or ctx ends during the rounds, it gives what has been measured along with the error.
func Run(ctx context.Context, o Options) (Outcome, error) {
	scratch, err := worktree.NewScratch()
	if err != nil {
		return Outcome{}, err
	}
	defer os.RemoveAll(scratch)
	builder, err := testbin.NewBuilder(ctx, o.Options, scratch)
	if err != nil {
		return Outcome{}, err
	}
	r := ranking{Options: o, sampler: sampler.Sampler{Length: builder.Benchtime, Budget: o.Budget}}
	binaries, err := r.build(ctx, builder)
	if err == nil {
		// A joint round runs each benchmark in several processes.
		const runsEach = 2
		err = r.sampler.ChooseLength(ctx, binaries, runsEach)
	}
	began := time.Now()
	if err == nil {
		err = r.runFirst(ctx, binaries)
	}
	if err != nil {
		return Outcome{}, cmp.Or(ctx.Err(), err)
	}
	err = r.sample(ctx, time.Since(began))
	r.conclude()
	return r.Outcome, err
}

// build builds all packages, so that one that does not build is refused before anything is run.
func (r *ranking) build(ctx context.Context, builder *testbin.Builder) (binaries []*testbin.Binary, _ error) {
	here, err := worktree.InPlace(r.Dir)
	if err != nil {
		return nil, err
	}
	for _, pattern := range r.Packages {
		found, err := builder.Find(ctx, here, pattern, false)
		if err == nil && !found.Matched {
			err = fmt.Errorf("cannot find the package %s; it must be in a Go module", pattern)
		}
		if err != nil {
			return nil, err
		}
		for _, p := range found.Packages {
			if slices.ContainsFunc(binaries, func(b *testbin.Binary) bool { return b.Dir == p.Dir }) {
				continue
			}
			r.Stage("building " + p.ImportPath)
			bin, err := builder.Build(ctx, p)
			if err != nil {
				return nil, fmt.Errorf("%s does not build; mend it, or name the other packages: %w", p.ImportPath, err)
			}
			if err := bin.ListFunctions(ctx, r.sampler.TimeLimit(0)); err != nil {
				return nil, err
			}
			if len(bin.Functions) > 0 {
				binaries = append(binaries, bin)
			}
		}
	}
	return binaries, nil
}

func (r *ranking) runFirst(ctx context.Context, binaries []*testbin.Binary) error {
	ran := 0
	for _, bin := range binaries {
		r.Stage("running the benchmarks of " + bin.ImportPath)
		first, err := r.sampler.First(ctx, bin, 0)
		if err != nil {
			return err
		}
		if first.Err != nil {
			return fmt.Errorf("%w\nMend it, or leave it out with --skip", first.Err)
		}
		if workloads := r.findWorkloads(bin, first); len(workloads) > 0 {
			r.suites, r.workloads = append(r.suites, newSuite(bin, first, workloads)), append(r.workloads, workloads...)
			r.settings = first.Settings
		}
		ran += len(first.Results)
	}
	if len(r.workloads) == 0 {
		return r.nothingToRank(ran)
	}
	return nil
}

// mostRounds ends the attempt to place a rival that is hopelessly erratic.
const mostRounds = 64

// fewestRounds give an interval.
func fewestRounds() int { return stats.Unanimity(stats.Alpha / 2) }

// sample is given the time that the first runs took.
func (r *ranking) sample(ctx context.Context, spent time.Duration) error {
	r.Stage("building a linker that varies the layout")
	r.Warnings = sampler.PrepareLayouts(ctx, r.suites)
	left := cmp.Or(r.Budget, sampler.DefaultBudget(spent)) - spent
	r.Expecting(left)
	r.Stage(fmt.Sprintf("timing %s, in runs of %s", table.CountOf(len(r.workloads), "workload"), r.sampler.Length))
	return r.sampler.Sample(ctx, sampler.Plan{
		Suites: r.suites, Deadline: time.Now().Add(left), VaryLayouts: true, Step: r.Progress,
		Need: func(g *sampler.Group) sampler.Need {
			w := r.workloads[slices.IndexFunc(r.workloads, func(w *workload) bool { return w.group == g })]
			switch rounds := len(g.Rounds()); {
			case rounds < fewestRounds() && r.Budget == 0:
				return sampler.Owed
			case rounds < mostRounds && !results.FieldOf(w.rows(r.sampler.Length)).IsSettled():
				return sampler.More
			}
			return sampler.Enough
		},
	})
}

func (r *ranking) conclude() {
	samples := bytes.NewBufferString(strings.Join(r.settings, "\n") + "\n")
	tooFew := false
	for _, w := range r.workloads {
		rows := w.rows(r.sampler.Length)
		results.Rank(rows)
		r.Rankings, tooFew = append(r.Rankings, rows), tooFew || len(w.group.Rounds()) < fewestRounds() && !w.group.Stopped
		if w.group.Stopped {
			r.Warnings = append(r.Warnings, w.name+" does not give a result in every run, so its sampling stopped early")
		}
		fmt.Fprintln(samples, "pkg:", w.pkg)
		for _, run := range slices.Concat(w.group.Rounds()...) {
			fmt.Fprintln(samples, run.Line)
		}
	}
	if r.Samples = samples.Bytes(); tooFew {
		r.Warnings = append(r.Warnings, fmt.Sprintf("the time ended before %d rounds, which an interval needs; raise --budget, or narrow --bench", fewestRounds()))
	}
}
