package results

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/routebench/routebench/internal/gobench/compare"
)

// timed has a sample from each of five processes, while the machine's pace varies twofold.
func timed(impl string, ns float64) Timing {
	t := Timing{Subject: Subject{"route", impl}, Workload: "input=a", Status: OK, Figures: new(Figures)}
	for i, pace := range []float64{1, 2, 1.5, 1.25, 1.75} {
		t.Samples = append(t.Samples, Sample{Ops: 10, Ns: 10 * ns * pace, Bytes: 85, Allocs: 10, Process: i + 1})
	}
	return t
}

func ranked() Document[Timing] {
	doc := Document[Timing]{Header: NewHeader("run", 1), Results: []Timing{timed("slow", 300), timed("fast", 100), timed("twin", 100)}}
	Rank(doc.Results)
	return doc
}

func TestRankFillsInWhatFollowsFromTheSamples(t *testing.T) {
	var got []string
	for _, r := range ranked().Results {
		got = append(got, fmt.Sprintf("%d %s %.0f ns %.1f× %v B", r.Rank, r.Impl, *r.NsPerOp, r.Ratio.Value, r.BytesPerOp))
	}
	if want := "1 fast 150 ns 1.0× 8 B, 1 twin 150 ns 1.0× 8 B, 3 slow 450 ns 3.0× 8 B"; strings.Join(got, ", ") != want {
		t.Errorf("got %q", got)
	}
}

func TestBetterAnswersRankBeforeSpeed(t *testing.T) {
	rows := []Timing{timed("serves fewer", 1), timed("dearer", 10), timed("cheapest", 100)}
	rows[0].Quality, rows[1].Quality, rows[2].Quality = &Quality{Served: 1}, &Quality{Served: 2, Gap: 0.1}, &Quality{Served: 2}
	if Rank(rows); rows[0].Impl != "cheapest" || rows[1].Impl != "dearer" || rows[2].Rank != 3 {
		t.Errorf("got %+v", rows)
	}
}

func TestSamplesOfOneProcessArePooled(t *testing.T) {
	samples := []Sample{{Ops: 1, Ns: 10, Process: 1}, {Ops: 3, Ns: 10, Process: 1}, {Ops: 1, Ns: 7, Process: 3}}
	if got := fmt.Sprint(TimesOf(samples)); got != "[5 0 7]" {
		t.Errorf("got %s", got)
	}
}

func folderWith(t *testing.T, files map[string]string) string {
	dir := t.TempDir()
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func TestWhatIsSavedLoadsAgain(t *testing.T) {
	doc := ranked()
	text, _ := json.Marshal(doc)
	saved, err := Load(folderWith(t, map[string]string{"renamed.json": "\ufeff" + string(text), "package.json": `{"name": 1}`, "notes.txt": "{"}))
	if err != nil || len(saved.Headers) != 1 || !reflect.DeepEqual(saved.Runs[0], doc) {
		t.Errorf("got %+v (%v)", saved, err)
	}
}

func TestEveryReleasedFormatLoadsWhole(t *testing.T) {
	for version := 1; version <= Version; version++ {
		dir := fmt.Sprint("../../testdata/saved/v", version)
		documents, _ := filepath.Glob(filepath.Join(dir, "*.json"))
		if saved, err := Load(dir); err != nil || len(saved.Headers) != len(documents) {
			t.Errorf("version %d: not all of %q loaded (%v)", version, documents, err)
		}
	}
}

func TestADamagedDocumentIsRefusedWithItsCause(t *testing.T) {
	for text, want := range map[string]string{
		"{\n\"format_version\": 1,\n\"kind\": ": "run-a.json:3: the file is damaged",
		`{"format_version": 99}`:                "its format version is 99",
		`{"kind": "run"}`:                       "no format_version",
		`{"format_version": 1, "kind": "run", "results": [{"status": "ok"}]}`: "result 1 has figures that are missing",
		`{"format_version": 1, "kind": "gate"}`:                               "it has no verdict",
	} {
		if _, err := Load(folderWith(t, map[string]string{"run-a.json": text})); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", text, err, want)
		}
	}
}

func TestSamplesAreWrittenInTheBenchmarkFormat(t *testing.T) {
	doc := ranked()
	doc.Machine.Cores = 2
	var text bytes.Buffer
	if err := WriteBenchmarks(&text, doc); err != nil {
		t.Fatal(err)
	}
	run, err := compare.Read(&text, "samples")
	if err != nil || len(run.Benchmarks) != 3 {
		t.Fatalf("got %+v (%v)", run, err)
	}
	if b := run.Benchmarks[0]; b.Name != "BenchmarkRoute/input=a/impl=fast-2" || fmt.Sprint(b.Values["ns/op"]) != "[100 200 150 125 175]" {
		t.Errorf("got %+v", b)
	}
}

func TestOneThatFellBehindRanksAfterThoseThatKeptUp(t *testing.T) {
	row := func(impl string, ns float64, behind bool) Timing {
		figures := &Figures{Behind: behind}
		for process := range 8 {
			figures.Samples = append(figures.Samples, Sample{Ops: 1, Ns: ns + float64(process%2), Process: process + 1})
		}
		return Timing{Subject: Subject{Impl: impl}, Status: OK, Figures: figures}
	}
	rows := []Timing{row("quick", 100, true), row("steady", 900, false)}
	if Rank(rows); rows[0].Impl != "steady" || rows[1].Rank != 2 {
		t.Errorf("got %+v", rows)
	}
}
