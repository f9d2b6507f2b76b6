package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"log"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/routebench/routebench/internal/results"
)

var length = flag.Duration("search", 0, "search each routine for so long, beside a random search, and print a row of a table")

var binary string

func TestMain(m *testing.M) {
	folder, _ := os.MkdirTemp("", "slow")
	defer os.RemoveAll(folder)
	binary = filepath.Join(folder, "slow")
	if printed, err := exec.Command("go", "build", "-o", binary).CombinedOutput(); err != nil {
		log.Panicf("%v\n%s", err, printed)
	}
	m.Run()
}

// worst gives the results and the exit code.
func worst(t *testing.T, args string) ([]results.Worst, int) {
	t.Helper()
	var complaint strings.Builder
	cmd := exec.CommandContext(t.Context(), binary, append(strings.Fields("worst --format json "+args), "--out", t.TempDir())...)
	cmd.Stderr = &complaint
	printed, _ := cmd.Output()
	var doc results.Document[results.Worst]
	if err := json.Unmarshal(printed, &doc); err != nil {
		t.Fatalf("%v\n%s", err, &complaint)
	}
	return doc.Results, cmd.ProcessState.ExitCode()
}

func TestOnlyTheImplementationsStepsCountAndARightClaimIsNotAccused(t *testing.T) {
	for _, problem := range []string{"sort", "judged"} {
		all, code := worst(t, problem+" --impl library,insertion --size 128 --time 1s")
		const pairs = 128 * 127 / 2
		if library, insertion := all[0], all[1]; code != 0 || library.Steps > 2 || insertion.Steps < 2*pairs || insertion.Steps > 3*pairs || library.OnOthers[0].Ns == nil {
			t.Errorf("%s: exit code %d with %+v", problem, code, all)
		}
		if printed, err := exec.Command(binary, "run", problem, all[1].File, "--impl", "insertion", "--cases", "1", "--time", "1ms").Output(); !strings.Contains(string(printed), "input=worst-"+problem) {
			t.Errorf("%s: run does not take the input: %v\n%s", problem, err, printed)
		}
	}
}

func TestKeysThatCollideBreakAMachinesClaim(t *testing.T) {
	all, code := worst(t, "set --time 3s")
	builtin, chained := all[0], all[1]
	if builtin.Growth.Verdict == results.WorseThanClaimed || *chained.StepsExponent < 1.5 || chained.Steps < 256*255/4 {
		t.Errorf("got %+v", all)
	}
	// On a crowded machine the clock may be unable to confirm it.
	if want := map[int]string{0: "unclear", 1: results.WorseThanClaimed}[code]; chained.Growth.Verdict != want {
		t.Errorf("exit code %d with %+v", code, all)
	}
}

func TestAHangAndAPanicAreFindings(t *testing.T) {
	all, code := worst(t, "sort --impl endless,panicking --time 2s --budget 300ms")
	if endless, panicking := all[0], all[1]; code != 1 || endless.Status != results.OverBudget || endless.Growth.Verdict != results.WorseThanClaimed || panicking.Status != results.Wrong {
		t.Errorf("exit code %d with %+v", code, all)
	}
}

func TestACaseThatTheJudgeSkipsIsNoWrongAnswer(t *testing.T) {
	if all, code := worst(t, "sort --impl library --size 4000 --time 100ms"); code != 0 || all[0].Status != results.Unchecked || all[0].Ratio != nil {
		t.Errorf("exit code %d with %s: %s", code, all[0].Status, all[0].Note)
	}
}

func TestAPanicOutsideTheImplementationIsNotPassedOverInSilence(t *testing.T) {
	if all, code := worst(t, "fragile-operation --impl insertion --size 64 --time 300ms"); code != 0 || !strings.Contains(all[0].Note, "operation panicked on") {
		t.Errorf("exit code %d with %+v", code, all)
	}
	cmd := exec.Command(binary, "worst", "fragile-judge", "--impl", "insertion", "--size", "64", "--time", "300ms", "--out", t.TempDir())
	if printed, _ := cmd.CombinedOutput(); cmd.ProcessState.ExitCode() != 2 || !strings.Contains(string(printed), "the judge is at fault") {
		t.Errorf("exit code %d with %s", cmd.ProcessState.ExitCode(), printed)
	}
}

func TestLargerSizesAreTriedWithoutAGeneratorToo(t *testing.T) {
	if all, _ := worst(t, "undrawn --impl insertion --size 32 --time 2s"); all[0].Points[len(all[0].Points)-1].Size < 128 {
		t.Errorf("got %+v", all[0].Points)
	}
}

func TestWithoutAnInstrumentedBuildItSaysSo(t *testing.T) {
	cmd := exec.Command(binary, "worst", "set")
	cmd.Env = []string{"PATH="}
	if printed, _ := cmd.CombinedOutput(); cmd.ProcessState.ExitCode() != 2 || !strings.Contains(string(printed), "the go command is not installed") {
		t.Errorf("exit code %d with %s", cmd.ProcessState.ExitCode(), printed)
	}
}

func TestHalfOfTheKnownWorstIsReached(t *testing.T) {
	for _, s := range subjects() {
		t.Run(s.name, func(t *testing.T) {
			if *length == 0 && !slices.Contains([]string{"search-tree", "union-find"}, s.name) {
				t.Skip("it needs -search")
			}
			all, _ := worst(t, fmt.Sprint(s.name, " --time ", max(*length, 2*time.Second)))
			w := all[0]
			work, err := s.workOn(w.Input)
			if err != nil || 2*work < s.known || w.Status != results.OK {
				t.Errorf("it has found %d of %d (%v): %+v", work, s.known, err, w)
			}
			random, r := 0, rand.New(rand.NewPCG(1, 0))
			for end := time.Now().Add(*length); time.Now().Before(end); {
				random = max(random, s.random(r))
			}
			if *length > 0 && w.Ratio != nil {
				fmt.Printf("| %s | %d | %d | %.2f | %.2f | %.1f | %s |\n", s.name, s.size, s.known, float64(work)/float64(s.known), float64(random)/float64(s.known), w.Ratio.Value, w.Growth.Verdict)
			}
		})
	}
}
