package chart

import (
	"encoding/xml"
	"fmt"
	"strings"
	"testing"
)

func plain(x float64) string { return fmt.Sprint(x) }

func TestALogAxisHasAFewRoundLabels(t *testing.T) {
	for high, want := range map[float64]string{12: "1 2 5 10", 120: "1 3 10 30 100", 2e4: "1 10 100 1000 10000"} {
		var labels []string
		for _, tick := range ticker(Axis{Log: true, Format: plain})(0.9, high) {
			labels = append(labels, tick.Label)
		}
		if got := strings.Join(labels, " "); got != want {
			t.Errorf("up to %v: got %s, want %s", high, got, want)
		}
	}
}

func TestANameStaysTextInAPicture(t *testing.T) {
	s := Series{Name: "<script>"}
	s.Add(1, 1)
	svg, err := Inline(Axis{Log: true, Format: plain}, Axis{Format: plain}, []Series{s})
	if err != nil {
		t.Fatal(err)
	}
	if err := xml.Unmarshal([]byte(svg), new(struct{})); err != nil || !strings.Contains(svg, "&lt;script&gt;") || !strings.Contains(svg, "currentColor") {
		t.Errorf("got %s (%v)", svg, err)
	}
}
