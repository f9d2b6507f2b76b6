package props_test

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/connect"
	"github.com/routebench/routebench/algos/cycle"
	"github.com/routebench/routebench/props"
)

func Example() {
	neverFindsOne := func(*asgraph.Graph) []asgraph.Node { return nil }
	result, _ := props.CycleSuite().Check(context.Background(), neverFindsOne, props.Options{})
	fmt.Println(result.Failure.Kind, "on", result.Failure.Size, "ASes")
	// Output: wrong answer on 3 ASes
}

func TestKosarajuFallsToThreeASes(t *testing.T) {
	for seed := range uint64(20) {
		result, err := props.ConnectSuite().Check(t.Context(), named(connect.Impls(), "kosaraju"), props.Options{Seed: seed})
		if err != nil || result.Failure == nil {
			t.Fatalf("seed %d: not refuted (%v)", seed, err)
		}
		g, _, err := asgraph.Read(strings.NewReader(result.Failure.Input), "counterexample", asgraph.ReadOptions{})
		if err != nil || g.Len() != 3 || connect.Naive(g) == nil {
			t.Errorf("seed %d: %v (%v)", seed, result.Failure, err)
		}
	}
}

func TestPanicsAndHangsAreFailures(t *testing.T) { synctest.Test(t, testPanicsAndHangs) }

func testPanicsAndHangs(t *testing.T) {
	for kind, misbehave := range map[props.Kind]func(){props.Panic: func() { panic("no") }, props.Hang: func() { <-t.Context().Done() }} {
		result, err := props.CycleSuite().Check(t.Context(), func(g *asgraph.Graph) []asgraph.Node {
			if g.Len() > 2 {
				misbehave()
			}
			return cycle.Kahn(g)
		}, props.Options{Timeout: time.Second})
		if err != nil || result.Failure == nil || result.Failure.Kind != kind || result.Failure.Size != 3 {
			t.Errorf("%s: got %v, %v", kind, result.Failure, err)
		}
	}
}

// Counterexamples are files that people edit.
func FuzzReplay(f *testing.F) {
	f.Add("#! add 10.0.0.0/8 1\n#! delete 10.0.0.0/8\n")
	f.Add("::/0 5\n1.2.3.4 x\n")
	f.Fuzz(func(t *testing.T, text string) {
		if result, err := props.LookupSuite().Check(t.Context(), newDirect, props.Options{Replay: "\n" + text}); err == nil && result.Failure != nil {
			t.Fatal(result.Failure)
		}
	})
}
