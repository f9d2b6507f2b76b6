package main

import (
	"encoding/json"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/routebench/routebench/internal/results"
)

func build(t *testing.T, pkg string) string {
	binary := filepath.Join(t.TempDir(), "own")
	if printed, err := exec.CommandContext(t.Context(), "go", "build", "-o", binary, pkg).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, printed)
	}
	return binary
}

func check(t *testing.T, cmd *exec.Cmd) []results.Check {
	t.Helper()
	var complaint strings.Builder
	cmd.Args, cmd.Stderr = append(cmd.Args, "--format", "json"), &complaint
	printed, _ := cmd.Output() // which is 1 for a wrong one
	var doc results.Document[results.Check]
	if err := json.Unmarshal(printed, &doc); err != nil || len(doc.Results) == 0 {
		t.Fatalf("%v: %v\n%s", cmd.Args, err, &complaint)
	}
	return doc.Results
}

func names[S any](makers map[string]func(bool, int) S, suffix string) string {
	var all []string
	for name := range makers {
		all = append(all, name+suffix)
	}
	return strings.Join(all, ",")
}

func allNames(suffix string) string {
	return strings.Join([]string{names(counters, suffix), names(tables, suffix), names(stacks, suffix), names(queues, suffix), names(expiringMaps, suffix)}, ",")
}

// The effort is a number of cases, so that a slow machine finds the same.
func TestEachRaceIsRefutedByAScheduleThatReplays(t *testing.T) {
	binary := build(t, ".")
	for _, c := range check(t, exec.Command(binary, "check", "--impl", allNames(""), "--cases", "30000", "--timeout", "4s")) {
		if c.Failure == nil || !strings.Contains(c.Counterexample, "\n#! order") || len(c.Failure.Schedule) == 0 {
			t.Errorf("%s: got %+v", c.Impl, c)
			continue
		}
		replay := exec.Command(binary, "check", c.Problem, "--impl", c.Impl, "--replay", "-", "--timeout", "1s")
		replay.Stdin = strings.NewReader(c.Counterexample)
		if again := check(t, replay)[0]; again.Failure == nil || again.Failure.Kind != c.Failure.Kind {
			t.Errorf("%s does not replay: %v", c.Impl, c.Failure)
		}
		if c.Impl == "lock-order" && (c.Failure.Size != 2 || strings.Count(c.Counterexample, "#! stop") != 1 || !strings.Contains(c.Failure.Stack, "`inner.Lock()` (counters.go:")) {
			t.Errorf("the deadlock is told as %v", c.Failure)
		}
	}
}

func TestNoRightTwinIsAccused(t *testing.T) {
	for _, c := range check(t, exec.Command(build(t, "."), "check", "--impl", allNames("-right"), "--cases", "150")) {
		if c.Status != results.OK || c.NotInstrumented != "" || c.Reach == nil || c.Reach.Schedules < 1000 || len(c.Reach.Missed) > c.Reach.Statements/4 {
			t.Errorf("%s: got %+v, with %+v and %v", c.Impl, c, c.Reach, c.Failure)
		}
	}
}

func TestWhatTheSchedulerCannotFollowIsNoFault(t *testing.T) {
	for _, c := range check(t, exec.Command(build(t, "."), "check", "awkward", "--cases", "30")) {
		if c.Status != results.OK || (c.NotInstrumented != "") != (c.Impl == "outsider-right") {
			t.Errorf("%s: got %+v, with %v", c.Impl, c, c.Failure)
		}
	}
}

func TestASearchOfSchedulesThatOutlastsTheTimeLimitIsNoHang(t *testing.T) {
	cmd := exec.Command(build(t, "."), "check", "expiring", "--impl", "old-timer-right", "--replay", "-", "--timeout", "500ms")
	cmd.Stdin = strings.NewReader("New(1)\ngo Put(0, 1)\ngo Put(0, 2)\nWait()\n")
	if c := check(t, cmd)[0]; c.Failure != nil || c.NotInstrumented == "" {
		t.Errorf("got %+v, with %v", c, c.Failure)
	}
}

func TestWithoutGoTheCheckSaysSoAndPassesNoSchedule(t *testing.T) {
	binary := build(t, ".")
	for text, want := range map[string]results.Status{"": results.OK, "#! order 2 1\n": results.Unchecked} {
		cmd := exec.Command(binary, "check", "counter", "--impl", "lock-order-right", "--replay", "-")
		cmd.Env, cmd.Stdin = []string{"PATH="}, strings.NewReader("New(1)\nAdd(0)\n"+text)
		if c := check(t, cmd)[0]; c.Status != want || c.NotInstrumented != "the go command is not installed" {
			t.Errorf("%q: got %+v", text, c)
		}
	}
}

func TestCoverageFindsRareInputs(t *testing.T) {
	wanted := []string{"comment-end", "ipv4-octet", "png-chunk", "port-range"}
	for _, c := range check(t, exec.Command(build(t, "../rare"), "check", "--impl", strings.Join(wanted, ","), "--cases", "300000")) {
		if c.Failure == nil || c.Reach == nil || !slices.Contains(wanted, c.Impl) {
			t.Errorf("%s: got %+v", c.Impl, c)
		}
	}
}

func TestALiveTableIsRefutedByAScheduleThatReplays(t *testing.T) {
	binary := build(t, "../live")
	checks := check(t, exec.Command(binary, "check", "lookup", "--impl", "reread,reread-right", "--cases", "200"))
	if c := checks[1]; c.Status != results.OK || c.Reach == nil || c.Reach.Schedules < 1000 {
		t.Errorf("its twin: got %+v, with %v", c, c.Failure)
	}
	wrong := checks[0].Failure
	if wrong == nil || wrong.Size != 2 || !strings.Contains(wrong.Input, "#! stop 1 at main.go:") || !strings.Contains(wrong.String(), "the reader starts\n") {
		t.Fatalf("got %v", wrong)
	}
	replay := exec.Command(binary, "check", "lookup", "--impl", "reread", "--replay", "-")
	if replay.Stdin = strings.NewReader(wrong.Input); check(t, replay)[0].Failure == nil {
		t.Errorf("it does not replay: %v", wrong)
	}
}

func TestALockOfAPackageDoesNotSpoilTheCounterexample(t *testing.T) {
	binary := build(t, ".")
	c := check(t, exec.Command(binary, "check", "leaky", "--cases", "3000", "--timeout", "2s"))[0]
	replay := exec.Command(binary, "check", "leaky", "--replay", "-", "--timeout", "1s")
	if replay.Stdin = strings.NewReader(c.Counterexample); c.Failure == nil || check(t, replay)[0].Failure == nil {
		t.Errorf("it does not replay: %v", c.Failure)
	}
}
