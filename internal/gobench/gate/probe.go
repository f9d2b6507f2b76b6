package gate

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"math"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/routebench/routebench/internal/gobench/benchtext"
	"github.com/routebench/routebench/internal/measure"
	"github.com/routebench/routebench/internal/measure/verdict"
)

// A probe is a comparison of two commits that gives samples, and no verdict. It builds, runs and schedules as the gate
// does. But its caller says, after each pair, whether there are enough.

// A Key names a benchmark in one unit.
type Key struct {
	Package string `json:"package"`
	Name    string `json:"name"`
	Unit    string `json:"unit"`
}

// Samples are pairs of values, the base's first. The short ones come in twos, a layout's and its mirror's.
type Samples struct {
	Full  [][sides]float64 `json:"full,omitempty"`
	Short [][sides]float64 `json:"short,omitempty"`
	// costs are known only while they are being taken.
	costs [lengths]time.Duration
}

// Join gives these and some later ones.
func (s Samples) Join(later Samples) Samples {
	return Samples{slices.Concat(s.Full, later.Full), slices.Concat(s.Short, later.Short), later.costs}
}

// Lengths is the samples as the measuring core takes them.
func (s Samples) Lengths() measure.Lengths {
	if s.costs[full] == 0 && len(s.Short) > 0 { // then it only matters that there are short runs
		s.costs = [lengths]time.Duration{1, 1}
	}
	return (&series{full: s.Full, short: s.Short}).unalignedLengths(s.costs)
}

// Exact gives the ratio of a count that is the same in every run, if that is known.
func (s Samples) Exact(unit string) (ratio float64, isKnown bool) {
	if len(s.Full) == 0 {
		return 0, false
	}
	differ := func(a, b float64) bool { return math.Abs(a-b) > roundingOf(unit) }
	if !slices.ContainsFunc(s.Full, func(pair [sides]float64) bool { return differ(pair[base], pair[head]) }) {
		return 1, true
	}
	areSteady := func(pairs [][sides]float64) bool {
		return len(pairs) >= measure.FewestPairs && !slices.ContainsFunc(pairs, func(pair [sides]float64) bool {
			return differ(pair[base], pairs[0][base]) || differ(pair[head], pairs[0][head])
		})
	}
	return math.Exp(evidence(s.Full).logRatio(0)), areSteady(s.Full) || areSteady(slices.Concat(s.Full, s.Short))
}

// A Question says what is wanted beyond some samples.
type Question func(Samples) measure.Want

// A Probe says what to compare, and how closely.
type Probe struct {
	Base, Head string
	// Only, if set, lists all that is of interest. Other functions are not run.
	Only []Key
	// Ask gives a benchmark's question, or nil if it is not to be sampled.
	Ask func(Key, verdict.Unit) Question
	// Allow gives the time for sampling so many benchmarks.
	Allow func(benchmarks int, fullRun time.Duration) time.Duration
	// Earlier, if set, is another commit, and Binaries are what was found for that. A package that is as it was
	// there is not run.
	Earlier  string
	Binaries map[string]string
}

// Found is what a probe found.
type Found struct {
	// Binaries has a fingerprint of each of the head's test binaries, by package.
	Binaries   map[string]string `json:"binaries,omitempty"`
	Benchmarks []Finding         `json:"benchmarks"`
	Warnings   []string          `json:"warnings,omitempty"`
}

// A Finding is what is known of one benchmark in one unit.
type Finding struct {
	Key
	HigherIsBetter bool     `json:"higher_is_better,omitempty"`
	Counted        bool     `json:"counted,omitempty"`
	Presence       Presence `json:"presence"`
	// Code has a fingerprint of its own code and test data on each side.
	Code [sides]string `json:"code"`
	Samples
}

// Presence is how the two sides stand to a benchmark.
type Presence string

// The presences. With the last two nothing that it depends on differs, so it is not timed.
const (
	OnBoth    Presence = "both"
	OnlyBase  Presence = "only base"
	OnlyHead  Presence = "only head"
	AsBase    Presence = "as base"
	AsEarlier Presence = "as earlier"
)

// A Prober makes one probe after another in a repository. Close it afterwards.
type Prober struct {
	options Options
	repo    repository
	// folder holds each probe's copies at the same paths, so that the go command's cache serves them all.
	folder string
	// dependent are the packages whose functions must all run.
	dependent map[string]bool
}

// NewProber opens the repository, which it only reads.
func NewProber(ctx context.Context, o Options) (p *Prober, err error) {
	o.ProfileDir, o.Budget = nil, 0
	p = &Prober{options: o, dependent: make(map[string]bool)}
	if p.repo, err = openRepository(ctx, o.Dir); err == nil {
		// The name has a fixed length, or else the same code would give another binary in the next run.
		p.folder = filepath.Join(os.TempDir(), "routebench-history-"+rand.Text()[:shortHash])
		err = os.Mkdir(p.folder, 0o700)
	}
	return p, err
}

// Close removes its files.
func (p *Prober) Close() { _ = os.RemoveAll(p.folder) }

// Prefix is the user's folder within the repository.
func (p *Prober) Prefix() string { return p.repo.prefix }

// IsHeadsFault reports whether a probe failed because its head does not build, or its benchmarks fail or are missing.
func IsHeadsFault(err error) bool {
	_, ok := errors.AsType[headError](err)
	return ok
}

// Run makes a probe.
func (p *Prober) Run(ctx context.Context, probe Probe) (Found, error) {
	t := comparison{Options: p.options, probe: &probe}
	t.Step = func(doing string) { p.options.Step(fmt.Sprintf("%.10s: %s", probe.Head, doing)) }
	t.Progress = t.Step
	if probe.Only != nil {
		t.Shard = Shard{}
		t.wanted = func(pkg *testPackage, function string) bool {
			return slices.ContainsFunc(probe.Only, func(k Key) bool {
				return k.Package == pkg.importPath && (function == "" || benchtext.FunctionOf(k.Name) == function || p.dependent[k.Package])
			})
		}
	}
	scratch := filepath.Join(p.folder, "p")
	if err := os.Mkdir(scratch, 0o700); err != nil {
		return Found{}, err
	}
	defer os.RemoveAll(scratch)
	outcome, err := t.runIn(ctx, p.repo, [sides]string{probe.Base, probe.Head}, scratch)
	if err != nil {
		return Found{}, err
	}
	// A warning that names a commit is about what one side lacks, which the findings tell.
	found := Found{Binaries: make(map[string]string), Warnings: slices.DeleteFunc(outcome.Warnings, func(warning string) bool {
		return strings.Contains(warning, probe.Base[:shortHash]) || strings.Contains(warning, probe.Head[:shortHash]) || warning == verdict.NothingCompared
	})}
	code := make(map[*testPackage]func(string) [sides]string)
	for _, f := range t.functions {
		p.dependent[f.pkg.importPath] = p.dependent[f.pkg.importPath] || f.scope == withPredecessors
		if code[f.pkg] == nil {
			code[f.pkg], found.Binaries[f.pkg.importPath] = t.fingerprinter(ctx, f.pkg), digest(t.binaryOf(f.pkg, head))
		}
		for _, c := range f.benchmarks {
			for _, s := range c.rows {
				found.Benchmarks = append(found.Benchmarks, s.finding(f, c, code[f.pkg](f.name)))
			}
		}
	}
	return found, ctx.Err()
}

const shortHash = 10

func (s *series) finding(f *function, c *benchmark, code [sides]string) Finding {
	found := Finding{Key: s.key(), HigherIsBetter: s.unit.HigherIsBetter, Counted: s.unit.Counted, Presence: OnBoth, Code: code}
	switch {
	case f.pkg.sameAs != "":
		found.Presence = f.pkg.sameAs
	case s.Verdict == verdict.Added:
		found.Presence = OnlyHead
	case s.Verdict == verdict.Removed:
		found.Presence = OnlyBase
	case s.sampled:
		found.Samples = s.samples(c.costs())
		found.costs = [lengths]time.Duration{}
	}
	return found
}

func (s *series) key() Key { return Key{s.Package, s.Name, s.Unit} }

func (s *series) samples(costs [lengths]time.Duration) Samples {
	if costs[short] == 0 { // any that were made have turned out not to stand in for full ones
		return Samples{Full: s.full, costs: costs}
	}
	return Samples{s.full, s.short, costs}
}

// ask stands in for judge where a series has a question.
func (s *series) ask(costs [lengths]time.Duration) {
	if !s.isUndecided() {
		return
	}
	want := s.question(s.samples(costs))
	s.last, s.isOwed = measure.Judgement{ShortHelps: want.Short, FullHelps: want.Full}, want.Owed
	if !want.Short && !want.Full {
		s.Verdict = verdict.OK
	}
}

// skipIfAsEarlier passes over a package that is as it was at the probe's earlier commit.
func (t *comparison) skipIfAsEarlier(ctx context.Context, p *testPackage) (bool, error) {
	if t.probe == nil || t.probe.Binaries[p.importPath] == "" {
		return false, nil
	}
	binary := t.binaryOf(p, head)
	if binary == nil || digest(binary) != t.probe.Binaries[p.importPath] {
		return false, nil
	}
	changed, err := git(ctx, t.root, "diff-tree", "-r", "-z", "--name-only", t.probe.Earlier, t.probe.Head)
	if err != nil {
		return false, nil //nolint:nilerr // it is then timed
	}
	return t.skipUnlessItReads(ctx, p, binary, entries(changed), AsEarlier)
}

// fingerprinter gives what tells, for any function of a package, whether its own code or its test data have changed.
func (t *comparison) fingerprinter(ctx context.Context, p *testPackage) func(function string) [sides]string {
	declared := t.readEdits(p)
	var data [sides]string
	for side, commit := range t.commits {
		data[side], _ = git(ctx, t.root, "rev-parse", "--verify", "--quiet", commit+":"+path.Join(filepath.ToSlash(p.dir), "testdata")) // there may be none
	}
	return func(function string) (code [sides]string) {
		for side := range sides {
			code[side] = digest([]byte(data[side] + strings.Join(declared.tokensOf(side, function), " ")))
		}
		return code
	}
}

func digest(data []byte) string { return fmt.Sprintf("%.8x", sha256.Sum256(data)) }

// A Commit is one of a line of first parents.
type Commit struct{ Hash, Subject, Date string }

// Line lists the commit that a ref names, and then each first-parent commit from there to HEAD.
func (p *Prober) Line(ctx context.Context, flag, ref string) (line []Commit, _ error) {
	first, err := p.repo.commit(ctx, flag, ref)
	if err != nil {
		return nil, err
	}
	if _, err := git(ctx, p.repo.root, "merge-base", "--is-ancestor", first, "HEAD"); err != nil && p.repo.isShallow(ctx) {
		return nil, fmt.Errorf("this shallow clone lacks the commits from %s to HEAD; fetch them with: git fetch --unshallow (in GitHub Actions, set fetch-depth: 0)", ref)
	} else if err != nil {
		return nil, fmt.Errorf("%s %s is not an ancestor of HEAD; git merge-base %[2]s HEAD names one", flag, ref)
	}
	for _, which := range [][]string{{"-1", first}, {"--first-parent", "--reverse", first + "..HEAD"}} {
		listed, err := git(ctx, p.repo.root, slices.Concat([]string{"log", "-z", "--no-show-signature", "--format=%H %cI %s"}, which, []string{"--"})...)
		if err != nil {
			return nil, err
		}
		for _, entry := range entries(listed) {
			var c Commit
			c.Hash, entry, _ = strings.Cut(entry, " ")
			c.Date, c.Subject, _ = strings.Cut(entry, " ")
			line = append(line, c)
		}
	}
	return line, nil
}
