package harness

import (
	"fmt"
	"strings"
	"testing"

	"github.com/routebench/routebench/internal/check"
	"github.com/routebench/routebench/internal/results"
	"github.com/routebench/routebench/internal/sys/handover"
	"github.com/routebench/routebench/problem"
)

// isParent is set by the test, which no worker runs.
var isParent bool

// byParent gives a text that is longer than a pipe holds. A worker cannot work it out.
func byParent(key string) error {
	const length = 1 << 20
	codec := handover.Codec[string]{Encode: func(s string) []byte { return []byte(s) }, Decode: func(b []byte) string { return string(b) }}
	text, _ := handover.Get(key, codec, func() (string, error) {
		if !isParent {
			return "", nil
		}
		return strings.Repeat("x", length), nil
	})
	if len(text) != length {
		return fmt.Errorf("it was handed %d bytes for %s", len(text), key)
	}
	return nil
}

var inheriting = &problem.Definition[doubler]{
	Name: "inherit", Suite: check.NewSuite(doubling), Impls: toy.Impls[:1],
	Workloads: func(in problem.Input) ([]problem.Workload[doubler], error) {
		workloads, _ := toy.Workloads(in)
		workloads[0].Setup = func() {
			if err := byParent("setting up"); err != nil {
				panic(err)
			}
		}
		return workloads, byParent("loading")
	},
}

func TestWorkersAreHandedWhatTheParentHasWorkedOut(t *testing.T) {
	isParent = true
	outcome, _, err := race(t.Context(), inheriting, Settings{})
	if err != nil || len(outcome.Rankings) != 1 || outcome.Rankings[0][0].Status != results.OK {
		t.Fatalf("got %+v (%v)", outcome, err)
	}
}
