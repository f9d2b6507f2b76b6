package history

import (
	"context"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/routebench/routebench/internal/gobench/gate"
	"github.com/routebench/routebench/internal/gobench/sampler"
	"github.com/routebench/routebench/internal/gobench/worktree"
	"github.com/routebench/routebench/internal/results"
	"github.com/routebench/routebench/internal/stats/verdict"
)

// A simulation stands in for a repository whose times are known. Commits go by their number.
type simulation struct {
	*rand.Rand
	// times has each benchmark's at each commit, or zero where it lacks it.
	times map[string][]float64
	noise float64
	// unchanged commits leave the binary as it was. From editedAt on, the benchmarks have other code.
	unchanged map[int]bool
	editedAt  int
	probes    int
	// hasNoTime is set if it makes only the runs that are owed.
	hasNoTime bool
	// onProbe, if set, is called before each.
	onProbe func() error
}

func hash(commit int) string { return fmt.Sprintf("%02d", commit) + strings.Repeat("0", 38) }

func number(hash string) int { return int(hash[0]-'0')*10 + int(hash[1]-'0') }

func (m *simulation) probe(_ context.Context, p probe) (all found, _ error) {
	if m.probes++; m.onProbe != nil {
		if err := m.onProbe(); err != nil {
			return all, err
		}
	}
	base, head := number(p.Base), number(p.Head)
	for _, name := range slices.Sorted(maps.Keys(m.times)) {
		f, times := finding{Key: verdict.Key{Package: "p", Name: name, Unit: "ns/op"}, Presence: gate.OnBoth}, m.times[name]
		f.Code = [2]string{fmt.Sprint(m.editedAt > 0 && base >= m.editedAt), fmt.Sprint(m.editedAt > 0 && head >= m.editedAt)}
		switch {
		case times[head] == 0 && times[base] == 0, p.Only != nil && !slices.Contains(p.Only, f.Key):
			continue
		case times[head] == 0:
			f.Presence = gate.OnlyBase
		case m.unchanged[head] && p.Earlier != "":
			f.Presence = gate.AsEarlier
		case times[base] == 0:
			f.Presence = gate.OnlyHead
		default:
			f.samples = m.sample(func(s samples) sampler.Need { return p.ask(f.Key, f.unit(), s) }, times[head]/times[base])
		}
		all.Benchmarks = append(all.Benchmarks, f)
	}
	return all, nil
}

func (m *simulation) sample(ask func(samples) sampler.Need, ratio float64) (s samples) {
	const mostPairs = 80
	for need := sampler.Owed; need == sampler.Owed || need == sampler.More && !m.hasNoTime && len(s.Pairs) < mostPairs; need = ask(s) {
		s.Pairs = append(s.Pairs, verdict.Pair{100, 100 * ratio * math.Exp(m.noise*m.NormFloat64())})
	}
	return s
}

func simulate(seed uint64, times map[string][]float64) *simulation {
	return &simulation{Rand: rand.New(rand.NewPCG(seed, 0)), times: times, noise: 0.01}
}

// compounded starts at 1, and changes by each of some factors in turn.
func compounded(factors ...float64) []float64 {
	times := []float64{1}
	for _, factor := range factors {
		times = append(times, times[len(times)-1]*factor)
	}
	return times
}

func options(store string) Options {
	o := Options{Store: store}
	o.Policy.Default, o.Progress = 0.02, func(string) {}
	return o
}

func (m *simulation) survey(ctx context.Context, o Options, commits int) (results.History, error) {
	var line []worktree.Commit
	for i := range commits {
		line = append(line, worktree.Commit{Hash: hash(i)})
	}
	kept, err := openStore(o.Store, headerFor(o, hash(0), ""))
	if err != nil {
		return results.History{}, err
	}
	h, err := newSurvey(o, m, kept, line).run(ctx)
	slices.SortFunc(h.Benchmarks, func(a, b results.Line) int { return strings.Compare(a.Name, b.Name) })
	return h, err
}

func (m *simulation) must(t *testing.T, o Options, commits int) results.History {
	t.Helper()
	h, err := m.survey(t.Context(), o, commits)
	if err != nil {
		t.Fatal(err)
	}
	return h
}

func stepsOf(l results.Line) (commits []int) {
	for _, step := range l.Steps {
		commits = append(commits, number(step.Commit))
	}
	return commits
}

func holds(e results.Estimate, truth float64) bool {
	return e.Low == nil || *e.Low <= truth && truth <= *e.High
}

func TestStepsAreToldFromDriftAndTheIntervalsHold(t *testing.T) {
	const runs = 200
	factors := slices.Insert(slices.Repeat([]float64{1.012}, 11), 4, 1.15)
	times, drift := compounded(append(factors, 0.9)...), math.Pow(1.012, 11)
	var right, near, driftHolds, points, pointsHold int
	for seed := range uint64(runs) {
		h := simulate(seed, map[string][]float64{"A": times}).must(t, options(""), len(times))
		l := h.Benchmarks[0]
		count := func(n *int, is bool) { *n += map[bool]int{true: 1}[is] }
		count(&right, slices.Equal(stepsOf(l), []int{5, 13}) && h.Verdict == verdict.Regressed)
		count(&near, math.Abs(l.Drift.Value-drift) < 0.03)
		count(&driftHolds, holds(l.Drift, drift) && l.Drift.Low != nil)
		for i, p := range l.Points[1:] {
			points++
			count(&pointsHold, holds(*p.Ratio, times[i+1]) && p.Ratio.Low != nil)
		}
	}
	if right < runs-2 || near < runs-2 || driftHolds < runs*95/100 || pointsHold < points*95/100 {
		t.Errorf("of %d runs: %d have the steps, %d the drift, %d hold it; %d of %d points hold", runs, right, near, driftHolds, pointsHold, points)
	}
}

func TestAClearStepIsConfirmedWhenTheBudgetIsSpent(t *testing.T) {
	times := compounded(1, 1, 1.2, 1, 1)
	for seed := range uint64(50) {
		m := simulate(seed, map[string][]float64{"A": times})
		m.hasNoTime = true
		if h := m.must(t, options(""), len(times)); h.Verdict != verdict.Regressed || !slices.Equal(stepsOf(h.Benchmarks[0]), []int{3}) {
			t.Errorf("seed %d: %s, with steps at %v", seed, h.Verdict, stepsOf(h.Benchmarks[0]))
		}
	}
}

func TestCommitsOnTheThresholdAreSeldomSteps(t *testing.T) {
	const runs = 100
	times, alarmed := compounded(slices.Repeat([]float64{1.02, 0.98}, 5)...), 0
	for seed := range uint64(runs) {
		if len(simulate(seed, map[string][]float64{"A": times}).must(t, options(""), len(times)).Benchmarks[0].Steps) > 0 {
			alarmed++
		}
	}
	if alarmed > runs*5/100 {
		t.Errorf("%d of %d histories have a step", alarmed, runs)
	}
}

func TestAnchorsGapsEditsAndUnchangedCommits(t *testing.T) {
	m := simulate(1, map[string][]float64{"A": {1, 1, 1, 0, 2, 2}, "Gone": {1, 1, 1, 0, 0, 0}, "New": {0, 5, 5, 5, 4, 4}})
	m.unchanged, m.editedAt = map[int]bool{2: true, 5: true}, 4
	h := m.must(t, options(""), 6)
	var got []string
	for _, l := range h.Benchmarks {
		text := fmt.Sprintf("%s from %d, steps %v, %s:", l.Name, number(l.Anchor), stepsOf(l), l.Verdict)
		for _, p := range l.Points {
			if p.Ratio == nil {
				text += " -"
			} else {
				text += fmt.Sprintf(" %.1f%s%s", p.Ratio.Value, map[bool]string{true: "="}[p.Unchanged], map[bool]string{true: "e"}[p.Edited])
			}
		}
		got = append(got, text)
	}
	want := []string{
		"A from 0, steps [4], regressed: 1.0 1.0 1.0= - 2.0e 2.0=", "Gone from 0, steps [], removed: 1.0 1.0 1.0= - - -",
		"New from 1, steps [4], improved: 1.0 1.0= 1.0 0.8e 0.8=",
	}
	if !slices.Equal(got, want) || !slices.Equal(h.Benchmarks[0].Steps[0].Untested, []string{hash(3)}) {
		t.Errorf("got %q", got)
	}
}

func stored(t *testing.T) (*simulation, Options, results.History) {
	m, o := simulate(1, map[string][]float64{"A": compounded(1, 1.2, 1, 1, 1)}), options(filepath.Join(t.TempDir(), "new", "store"))
	return m, o, m.must(t, o, 5)
}

func TestAStoreOfEveryReleasedFormatIsReadWhole(t *testing.T) {
	for version := 1; version <= storeVersion; version++ {
		m, o, want := stored(t)
		old, err := os.ReadFile(fmt.Sprintf("testdata/v%d.jsonl", version))
		if err != nil || os.WriteFile(o.Store, old, 0o600) != nil {
			t.Fatal(err)
		}
		m.probes = 0
		if got := m.must(t, o, 5); m.probes != 0 || !slices.Equal(stepsOf(got.Benchmarks[0]), stepsOf(want.Benchmarks[0])) {
			t.Errorf("version %d: %d probes gave %+v", version, m.probes, got)
		}
	}
}

func TestASecondRunMeasuresOnlyWhatIsNew(t *testing.T) {
	m, o, first := stored(t)
	before, _ := os.ReadFile(o.Store)
	m.probes = 0
	if again := m.must(t, o, 5); m.probes != 0 || again.Benchmarks[0].Drift.Value != first.Benchmarks[0].Drift.Value {
		t.Errorf("%d probes gave %+v", m.probes, again)
	}
	longer := m.must(t, o, 6)
	if after, _ := os.ReadFile(o.Store); m.probes != 1 || len(longer.Benchmarks[0].Points) != 6 || !strings.HasPrefix(string(after), string(before)) {
		t.Errorf("%d probes gave %+v", m.probes, longer)
	}
}

func TestAStoreThatIsCutAnywhereLosesOnlyThatLine(t *testing.T) {
	m, o, _ := stored(t)
	whole, _ := os.ReadFile(o.Store)
	for cut := 0; cut < len(whole); cut += 1 + min(cut/20, 60) {
		if err := os.WriteFile(o.Store, whole[:cut], 0o600); err != nil {
			t.Fatal(err)
		}
		kept, err := openStore(o.Store, headerFor(o, hash(0), ""))
		if lines := strings.Count(string(whole[:cut+1]), "\n"); err != nil || len(kept.wholes) != min(max(lines-1, 0), 4) {
			t.Fatalf("cut at %d: %v", cut, err)
		}
		m.must(t, o, 5)
		m.probes = 0
		if h := m.must(t, o, 5); m.probes != 0 || !slices.Equal(stepsOf(h.Benchmarks[0]), []int{2}) {
			t.Fatalf("cut at %d: %d probes gave %+v", cut, m.probes, h)
		}
	}
}

func TestOnlyAStoreOfTheSameHistoryIsUsed(t *testing.T) {
	m, o, _ := stored(t)
	data, _ := os.ReadFile(o.Store)
	good, bench := string(data), o
	bench.Bench = "Other"
	for want, c := range map[string]struct {
		text string
		o    Options
	}{
		"<nil>": {"\ufeff" + strings.ReplaceAll(good, "\n", "\r\n\r\n") + "\x00\x00", o},
		`:1: it was made with other flags: --bench was "", and is now "Other"`: {good, bench},
		":1: it was made for the anchor 9900000000":                            {strings.Replace(good, hash(0), hash(99), 1), o},
		":1: its format version is 2":                                          {strings.Replace(good, `version":1`, `version":2`, 1), o},
		":2: this is no store":                                                 {"{\n  \"format_version\": 1\n}\n" + good, o},
		":2: the line is damaged":                                              {strings.Replace(good, "\n", "\n<<<<<<< HEAD\n", 1), o},
	} {
		if err := os.WriteFile(o.Store, []byte(c.text), 0o600); err != nil {
			t.Fatal(err)
		}
		m.probes = 0
		_, err := m.survey(t.Context(), c.o, 5)
		if after, _ := os.ReadFile(o.Store); !strings.Contains(fmt.Sprint(err), want) || string(after) != c.text || m.probes != 0 {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestALargerBudgetTakesUpWhatIsUndecided(t *testing.T) {
	m, o := simulate(3, map[string][]float64{"A": {1, 1.02}}), options(filepath.Join(t.TempDir(), "store"))
	m.noise = 0.05
	for _, c := range []struct {
		budget     time.Duration
		probesMore bool
	}{{time.Minute, true}, {time.Minute, false}, {0, false}, {time.Hour, true}} {
		m.probes, o.Budget = 0, c.budget
		if h := m.must(t, o, 2); h.Verdict != verdict.Inconclusive || m.probes > 0 != c.probesMore {
			t.Errorf("%v: %d probes, %s", c.budget, m.probes, h.Verdict)
		}
	}
}

func TestAnInterruptedHistoryIsPartialAndNoPass(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	m := simulate(1, map[string][]float64{"A": {1, 1, 1, 1}})
	m.onProbe = func() error {
		if m.probes == 2 {
			stop()
		}
		return ctx.Err()
	}
	h, err := m.survey(ctx, options(""), 4)
	if err == nil || !h.Partial || h.Verdict != verdict.Inconclusive || h.Benchmarks[0].Points[1].Ratio == nil || h.Benchmarks[0].Points[2].Skipped == "" {
		t.Errorf("got %+v (%v)", h, err)
	}
}

func TestSamplesOfDifferentMethodsAreNeverMixed(t *testing.T) {
	of := func(n int, benchtime string) samples {
		return samples{make([]verdict.Pair, n), verdict.Method{Benchtime: benchtime, Measured: "in plain runs"}}
	}
	for _, c := range [][3]samples{{of(3, "1s"), of(2, "1s"), of(5, "1s")}, {of(3, "1s"), of(2, "2s"), of(3, "1s")}, {of(3, "1s"), of(4, "2s"), of(4, "2s")}} {
		if got := c[0].join(c[1]); len(got.Pairs) != len(c[2].Pairs) || got.Method != c[2].Method {
			t.Errorf("%v and %v give %v", c[0], c[1], got)
		}
	}
}
