package cases

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/routebench/routebench/internal/base/textio"
)

func TestOmissionsGoFromHalvesToSingleItems(t *testing.T) {
	const want = "[[4 5] [1 2 3] [2 3 4 5] [1 3 4 5] [1 2 4 5] [1 2 3 5] [1 2 3 4]]"
	if got := fmt.Sprint(slices.Collect(Omissions([]int{1, 2, 3, 4, 5}))); got != want {
		t.Errorf("got %s", got)
	}
}

func TestDirectives(t *testing.T) {
	var seen []string
	hasData, err := Directives("#!  TO   174,,\n# to 1\n1|2|0\n#! bad\n", "file", textio.Syntax{}, func(word, value string) error {
		if seen = append(seen, word+"="+value); word == "bad" {
			return errors.New("no such word")
		}
		return nil
	})
	if got := fmt.Sprint(seen, hasData, err); got != "[to=174 bad=] true file:4: no such word" {
		t.Errorf("got %s", got)
	}
}
