//go:build !purego

package census_test

import (
	"encoding/json"
	"slices"
	"testing"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/census"
	"github.com/routebench/routebench/internal/fortests/realdata"
)

// The command's tests hold every kernel to the keys too, but cannot start the command under an emulator.
func TestNEONGivesTheKeys(t *testing.T) {
	for name, file := range map[string]string{"19980101": "19980101.as-rel.txt", "LargeNetwork": "LargeNetwork.txt", "20250901": "20250901.as-rel2.txt.bz2"} {
		g, _, err := asgraph.Read(realdata.Open(t, "as/"+file), file, asgraph.ReadOptions{})
		if err != nil {
			t.Fatal(err)
		}
		var key struct {
			Types   census.Types
			Lengths map[string][]uint64
		}
		if err := json.NewDecoder(realdata.Open(t, "as/"+name+".census.json")).Decode(&key); err != nil {
			t.Fatal(err)
		}
		got := census.Lanes(g, census.Options{})
		if got.Types != key.Types {
			t.Errorf("%s: the types are %v, not %v", name, got.Types, key.Types)
		}
		for length, histogram := range got.Histograms {
			if want := key.Lengths[census.Length(length).String()]; !slices.Equal(histogram, want) {
				t.Errorf("%s: %v is %v, not %v", name, census.Length(length), histogram, want)
			}
		}
	}
}
