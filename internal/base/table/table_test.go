package table

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
)

func TestCellsStayTextInEveryFormat(t *testing.T) {
	table := New("name", ">n")
	table.Add("=1+1", "-2.5")
	table.Add("a|<b>,\x1b[2J", "10")
	table.Add("é")
	for format, want := range map[string]string{
		"text":     "name           n\n=1+1        -2.5\na|<b>,\ufffd[2J    10\né\n",
		"csv":      "name,n\n'=1+1,-2.5\n\"a|<b>,\ufffd[2J\",10\né,\n",
		"markdown": "| name | n |\n|---|--:|\n| =1+1 | -2.5 |\n| a\\|&lt;b&gt;,\ufffd\\[2J | 10 |\n| é |  |\n",
	} {
		var got strings.Builder
		if err := table.Write(&got, format); err != nil || got.String() != want {
			t.Errorf("%s: got (%v)\n%q, want\n%q", format, err, got.String(), want)
		}
	}
}

func TestAStreamIsValidJSON(t *testing.T) {
	for rows, want := range []string{"[]", `[map[n:1 name:"\]]`, `[map[n:1 name:"\] map[n:<nil> name:b]]`} {
		var text strings.Builder
		s := NewStream(&text, "json", `"rows"`, "name", ">n")
		for _, row := range [][][]byte{{[]byte(`"\`), []byte("1")}, {[]byte("b")}}[:rows] {
			s.Add(row...)
		}
		if err := s.Close(); err != nil {
			t.Fatal(err)
		}
		var got struct{ Rows []map[string]any }
		if err := json.Unmarshal([]byte(text.String()), &got); err != nil || fmt.Sprint(got.Rows) != want {
			t.Errorf("got %s (%v)", text.String(), err)
		}
	}
}

func TestUnits(t *testing.T) {
	tenth := 0.1
	got := []string{Duration(999.4), Duration(999.5), Duration(99.96e6), Duration(4e12), Bytes(999), Bytes(1.5e6), Exact(tenth + 0.2), Change(0.05)}
	if want := "999 ns|1.00 µs|100 ms|4000 s|999 B|1.50 MB|0.3|+5.0%"; strings.Join(got, "|") != want {
		t.Errorf("got %q, want %s", got, want)
	}
}

func TestACellCannotCommandATerminalOrBreakItsRow(t *testing.T) {
	for format, want := range map[string]string{
		"text": "note\na\ufffd[2J b c\n", "csv": "note\n\"a\ufffd[2J\nb\tc\"\n", "markdown": "| note |\n|---|\n| a\ufffd\\[2J b\tc |\n",
	} {
		var out strings.Builder
		one := New("note")
		one.Add("a\x1b[2J\nb\tc")
		if err := one.Write(&out, format); err != nil || out.String() != want {
			t.Errorf("%s: got %q (%v)", format, &out, err)
		}
	}
}
