package rank

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/routebench/routebench/internal/gobench/testbin"
	"github.com/routebench/routebench/internal/measure"
	"github.com/routebench/routebench/internal/measure/results"
)

// By says which part of a benchmark's name is the rival's. It is a flag's value. The zero By takes the
// value of impl= where a name has that key, and otherwise the first level of sub-benchmarks.
type By struct {
	text    string
	key     string
	pattern *regexp.Regexp
}

const usualKey = "impl"

var keyForm = regexp.MustCompile(`^/?([\pL\pN_.-]+)=?$`)

// Set reads a key such as algo, or a regexp with one group.
func (b *By) Set(text string) error {
	if key := keyForm.FindStringSubmatch(text); key != nil {
		*b = By{text: text, key: key[1]}
		return nil
	}
	pattern, err := regexp.Compile(text)
	if err != nil {
		return err
	}
	if pattern.NumSubexp() != 1 {
		return fmt.Errorf("want a key such as algo, or a regexp with one group such as '^Benchmark(Std|Fast)'; this has %d groups",
			pattern.NumSubexp())
	}
	*b = By{text: text, pattern: pattern}
	return nil
}

func (b By) String() string { return b.text }

// Type names the value in a command's help.
func (By) Type() string { return "KEY|REGEXP" }

// split takes the rival out of a benchmark's name. What is left names the workload.
func (b By) split(name string) (workload, rival string, ok bool) {
	if b.pattern != nil {
		at := b.pattern.FindStringSubmatchIndex(name)
		if at == nil || at[2] == at[3] {
			return "", "", false
		}
		return name[:at[2]] + "*" + name[at[3]:], name[at[2]:at[3]], true
	}
	levels := strings.Split(name, "/")
	for i := 1; i < len(levels); i++ {
		if value, found := strings.CutPrefix(levels[i], cmp.Or(b.key, usualKey)+"="); found && value != "" {
			return strings.Join(slices.Delete(levels, i, i+1), "/"), value, true
		}
	}
	if b.key != "" || len(levels) < 2 || levels[1] == "" {
		return "", "", false
	}
	rival = levels[1]
	return strings.Join(slices.Delete(levels, 1, 2), "/"), rival, true
}

// A workload is the benchmarks of a package whose names are the same but for the rival.
type workload struct {
	pkg    *testPackage
	name   string
	rivals []*rival
	// apart means that its rivals run one after the other, since they cannot take turns.
	apart bool
}

// A rival is one benchmark.
type rival struct {
	// pilot is its result among all the others.
	pilot testbin.Result
	row   results.Timing
	// count is the operations of its first full run, which later ones repeat, and ran how long the last process took.
	count      int
	ran, spent time.Duration
}

// group sorts a package's benchmarks into workloads, and leaves out those that have no rival.
func (r *ranking) group(p *testPackage, benchmarks []testbin.Result) {
	const noRival = "it has no rival"
	var found []*workload
	for _, b := range benchmarks {
		name, impl, ok := r.By.split(b.Name)
		switch {
		case !ok:
			r.leaveOut(p, b.Name, noRival)
		case b.Values[timeUnit] <= 0:
			r.leaveOut(p, b.Name, "it reports no "+timeUnit)
		default:
			i := slices.IndexFunc(found, func(w *workload) bool { return w.name == name })
			if i < 0 {
				i, found = len(found), append(found, &workload{pkg: p, name: name, apart: r.Overlay == ""})
			}
			found[i].add(b, impl)
		}
	}
	for _, w := range found {
		if len(w.rivals) == 1 {
			r.leaveOut(p, w.rivals[0].pilot.Name, noRival)
		} else {
			r.workloads = append(r.workloads, w)
		}
	}
}

func (w *workload) add(b testbin.Result, impl string) {
	w.rivals = append(w.rivals, &rival{pilot: b, row: results.Timing{
		Subject: results.Subject{Problem: w.pkg.ImportPath, Impl: impl}, Workload: w.name,
		Op: "one iteration of the benchmark", Unverified: true, Status: results.OK, Figures: new(results.Figures),
	}})
	w.apart = w.apart || b.HasOwnClock() // which would count the pauses between turns
}

func (w *workload) running() []*rival {
	return slices.DeleteFunc(slices.Clone(w.rivals), func(v *rival) bool { return v.row.Status != results.OK })
}

// nextRound picks the rivals that take part in a round.
func (w *workload) nextRound(round int, affords func(*rival, measure.Need) bool) []*rival {
	running := w.running()
	if round < measure.FewestPairs || len(running) == 0 {
		return running
	}
	return measure.InNeed(results.FieldOf(rowsOf(running)), running, affords)
}

func rowsOf(rivals []*rival) (rows []results.Timing) {
	for _, v := range rivals {
		rows = append(rows, v.row)
	}
	return rows
}

func (v *rival) drop(status results.Status, why string) {
	v.row.Status, v.row.Note, v.row.Figures = status, why, nil
}
