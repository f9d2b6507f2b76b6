package results

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"golang.org/x/perf/benchfmt"
)

// The units of a heuristic's quality, and of held memory, in the Go benchmark format.
const (
	GapUnit    = "gap-%"
	ServedUnit = "served-%"
	HeldUnit   = "held-B"
)

// UnitLines tell benchstat how to read the quality units.
const UnitLines = "Unit " + GapUnit + " better=lower assume=exact\nUnit " + ServedUnit + " better=higher assume=exact\n"

// Metrics gives the quality as benchmark metrics. A nil Quality has none.
func (q *Quality) Metrics() map[string]float64 {
	if q == nil {
		return nil
	}
	return map[string]float64{GapUnit: 100 * q.Gap, ServedUnit: 100 * float64(q.Served) / float64(q.Requests)}
}

// WriteBenchmarks writes a run's samples in the Go benchmark format, under the
// names that "go test -bench" gives the same workloads.
func WriteBenchmarks(w io.Writer, doc Document[Timing]) error {
	if _, err := io.WriteString(w, UnitLines); err != nil {
		return err
	}
	var config []benchfmt.Config
	for _, c := range [][2]string{{"goos", doc.Machine.OS}, {"goarch", doc.Machine.Arch}, {"cpu", doc.Machine.CPU}} {
		config = append(config, benchfmt.Config{Key: c[0], Value: []byte(c[1]), File: true})
	}
	out := benchfmt.NewWriter(w)
	for _, t := range doc.Results {
		if t.Figures == nil {
			continue
		}
		name := fmt.Sprintf("%s%s/%s/impl=%s-%d", strings.ToUpper(t.Problem[:1]), t.Problem[1:], t.Workload, t.Impl, doc.Machine.Cores)
		metrics := map[string]float64{HeldUnit: t.HeldBytes}
		maps.Copy(metrics, t.Metrics)
		maps.Copy(metrics, t.Quality.Metrics())
		for _, s := range t.Samples {
			ops := float64(s.Ops)
			values := []benchfmt.Value{
				{Value: s.Ns / ops, Unit: "ns/op"},
				{Value: float64(int64(s.Bytes / ops)), Unit: "B/op"},
				{Value: float64(int64(s.Allocs / ops)), Unit: "allocs/op"},
			}
			for _, unit := range slices.Sorted(maps.Keys(metrics)) {
				values = append(values, benchfmt.Value{Value: metrics[unit], Unit: unit})
			}
			if err := out.Write(&benchfmt.Result{Config: config, Name: benchfmt.Name(name), Iters: s.Ops, Values: values}); err != nil {
				return err
			}
		}
	}
	return nil
}
