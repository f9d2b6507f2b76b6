package alliancefile

import (
	"fmt"
	"strings"
	"testing"
)

// What all readers share, such as encodings and titles, is tested in package algos.
func TestEachFormatIsKnownByItsContent(t *testing.T) {
	for text, want := range map[string]string{
		"entry,transit,exit,cost,delay\n#! limit delay=9\n*,AS7,8,2.5,4\n":                                    "[7 8] [{-1 0 1 2.5 +Inf}] [4] from -1 to [] [{limit delay=9 2}]",
		"2 1 1\n0\n9\n0\n0\n1 2 5 4\n":                                                                        "[1 2] [{-1 0 1 5 +Inf}] [4] from 0 to [1] []",
		"SECTION Graph\nNodes 2\nEdges 1\nE 1 2 5\nEND\nSECTION Terminals\nTerminals 2\nT 1\nT 2\nEND\nEOF\n": "[1 2] [{-1 0 1 5 +Inf} {-1 1 0 5 +Inf}] [] from 0 to [1] []",
	} {
		f, err := Read(strings.NewReader(text), "file", Options{})
		if err != nil {
			t.Fatal(err)
		}
		if got := fmt.Sprintf("%v %v %v from %v to %v %v", f.Names, f.Elements.Slice(), f.Amounts.Slice(), f.From, f.To, f.Directives); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestCanonicalName(t *testing.T) {
	for text, want := range map[string]string{"AS007": "7", "1.10": "65546", "3Com": "3Com", "Assisi": "Assisi", "*": "", "4294967296": "", "-1": ""} {
		if got, err := CanonicalName([]byte(text)); got != want || (err != nil) != (want == "") {
			t.Errorf("%s: got %q (%v), want %q", text, got, err, want)
		}
	}
}
