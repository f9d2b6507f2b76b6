package props

import (
	"context"
	"flag"
	"fmt"
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/internal/check"
	"github.com/routebench/routebench/internal/check/cases"
	"github.com/routebench/routebench/problem"
)

// T is the part of testing.T that a suite needs.
type T interface {
	Helper()
	Errorf(format string, args ...any)
}

// Test checks an implementation within the limits that it declares. The functions named after
// a problem, such as Lookup, do the same for one that has none.
//
// The cases are the same on every run, unless -rapid.seed picks others. -rapid.checks says how many.
func Test[F any](t T, s problem.Suite[F], impl algos.Impl[F]) {
	t.Helper()
	o := Options{Seed: rapidFlag("seed"), Cases: int(rapidFlag("checks")), Assume: impl.Assumes}
	result, err := Check(context.Background(), s, impl.New, o)
	switch {
	case err != nil:
		t.Errorf("%v", err)
	case result.Failure != nil:
		t.Errorf("failed on case %d: %vreplay:\n    %s", result.Cases, result.Failure, replayCommand(t, o))
	case result.Cases == 0:
		t.Errorf("every case was skipped, so nothing was checked")
	}
	if logger, ok := t.(testing.TB); ok && result.TooLarge+result.Unsupported+result.Undecided+len(result.LeftOut) > 0 {
		logger.Logf("%d cases judged, %d too large for its pace, %d unsupported, %d undecided. %s", result.Cases, result.TooLarge,
			result.Unsupported, result.Undecided, result.LeftOut)
	}
}

// rapidFlag is the value that the user gave one of rapid's flags, there or in the
// environment, or else zero. rapid's own defaults do not suit these suites.
func rapidFlag(name string) uint64 {
	given := os.Getenv("RAPID_" + strings.ToUpper(name))
	flag.Visit(func(f *flag.Flag) {
		if f.Name == "rapid."+name {
			given = f.Value.String()
		}
	})
	value, _ := strconv.ParseUint(given, 0, 64) // rapid has refused what is no number
	return value
}

func replayCommand(t T, o Options) string {
	command := "go test"
	if named, ok := t.(interface{ Name() string }); ok {
		command += " -run '^" + strings.ReplaceAll(regexp.QuoteMeta(named.Name()), "/", "$/^") + "$'"
	}
	command += fmt.Sprint(" -rapid.seed=", o.Seed)
	if o.Cases > 0 {
		command += fmt.Sprint(" -rapid.checks=", o.Cases)
	}
	return command
}

// Fuzz is Test's twin for "go test -fuzz":
//
//	func FuzzMine(f *testing.F) { props.Fuzz(f, props.LookupSuite(), algos.Impl[lookup.Factory]{New: newMine}) }
//
// A few bytes stand for each link, change or element of a case, so that a small
// change to the bytes is a small change to the case, and coverage can guide the search.
func Fuzz[F any](f *testing.F, s problem.Suite[F], impl algos.Impl[F]) {
	f.Helper()
	engine := check.SuiteOf(s)
	if engine == nil {
		f.Fatal(errForeignSuite)
	} else if err := engine.Err(); err != nil {
		f.Fatal(err)
	}
	const seeds, bytesInFirst = 8, 12
	for seed := range seeds {
		r := cases.NewRand(seed)
		data := make([]byte, bytesInFirst*(seed+1))
		for i := range data {
			data[i] = byte(r.Uint32())
		}
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		text, ok := engine.CaseText(data)
		if !ok {
			return
		}
		result, err := Check(t.Context(), s, impl.New, Options{Replay: text, ReplayName: "the case", Assume: impl.Assumes})
		if err != nil {
			t.Fatal(err)
		}
		if result.Failure != nil {
			t.Fatal(result.Failure)
		}
		if result.Cases == 0 {
			t.Skip("the case is unsupported, too large or undecided")
		}
	})
}
