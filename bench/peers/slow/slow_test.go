package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"math/rand/v2"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/routebench/routebench/internal/measure/results"
)

var length = flag.Duration("search", 0, "search each routine for so long, beside a random search, and print a row of a table")

func TestHalfOfTheKnownWorstIsReached(t *testing.T) {
	binary := filepath.Join(t.TempDir(), "slow")
	if printed, err := exec.CommandContext(t.Context(), "go", "build", "-o", binary).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, printed)
	}
	for _, s := range subjects() {
		t.Run(s.name, func(t *testing.T) {
			if *length == 0 && !slices.Contains([]string{"search-tree", "word", "union-find"}, s.name) {
				t.Skip("it needs -search")
			}
			printed, _ := exec.Command(binary, "worst", s.name, "--time", max(*length, time.Second).String(), "--format", "json", "--out", t.TempDir()).Output()
			var doc results.Document[results.Worst]
			if err := json.Unmarshal(printed, &doc); err != nil {
				t.Fatal(err)
			}
			w := doc.Results[0]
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
