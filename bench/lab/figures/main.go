//go:build linux

// Figures measures what BENCH.md and docs/figures.md show, and rewrites their tables. Run it
// on an idle machine, with ROUTEBENCH_DATA set. Arguments pick sections.
package main

import (
	"bytes"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/sys/cpu"

	"github.com/routebench/routebench/bench/lab/internal/product"
	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/results"
	"github.com/routebench/routebench/internal/sys/atomicfile"
)

var (
	repositories = flag.String("repositories", "",
		"a folder with clones of btree, gjson, xxhash, cidranger, fastjson, hashmap, go-runewidth, bitset, httprouter, time and conc")
	calibrationLog = flag.String("calibration-log", "gate-trials.json",
		"keep the gate's trials in this file, and reuse those already there")
	pages = []string{"BENCH.md", "docs/figures.md", "docs/method.md", "README.md"}
)

// sections are the figures of one measurement, by the name of their place on a page.
type sections map[string]string

// A lab runs commands. After the first failure it does nothing more.
type lab struct {
	data, scratch string
	err           error
}

func main() {
	flag.Parse()
	if err := rewrite(flag.Args()); err != nil {
		log.Fatal(err)
	}
}

func rewrite(picked []string) (err error) {
	l := new(lab)
	l.data, err = filepath.Abs(os.Getenv("ROUTEBENCH_DATA"))
	if err != nil || os.Getenv("ROUTEBENCH_DATA") == "" {
		return fmt.Errorf("set ROUTEBENCH_DATA to the folder of public data sets; see docs/formats.md")
	}
	for _, path := range []*string{repositories, calibrationLog} {
		if *path, err = filepath.Abs(*path); err != nil {
			return err
		}
	}
	if err := product.EnterRoot(); err != nil {
		return err
	}
	if l.scratch, err = os.MkdirTemp("", "routebench-figures-"); err != nil {
		return err
	}
	defer os.RemoveAll(l.scratch)
	l.run("go", "build", "-o", l.routebench(), "./cmd/routebench")
	for _, s := range []struct {
		name    string
		measure func() sections
	}{
		{"lookup", l.lookup}, {"duels", l.duels}, {"unlucky", l.unlucky}, {"live", l.live}, {"live-check", l.liveCheck},
		{"bounded", l.bounded},
		{"census", l.census}, {"graphs", l.graphs}, {"hijack", l.hijack},
		{"commands", l.commands}, {"runner", l.runner}, {"qos", l.qos}, {"experiment", l.experiment},
		{"overview", l.overview}, {"ladder", l.ladder}, {"rates", l.errorRates}, {"turns", l.turns}, {"rank", l.rank},
		{"size", l.size}, {"planted", l.planted}, {"mutants", l.mutants}, {"shrinking", l.shrinking},
		{"by-hand", l.byHand}, {"races", l.races}, {"schedules", l.schedules}, {"libraries", l.libraries}, {"rare", l.rare},
		{"worst", l.worst}, {"worst-lookup", l.worstLookup},
		{"gate-metric", l.gateOnMetric}, {"gate", l.gate}, {"gate-commits", l.gateOnCommits}, {"gate-plain", l.gateBesidePlainRuns},
		{"history", l.history},
	} {
		if len(picked) > 0 && !slices.Contains(picked, s.name) {
			continue
		}
		log.Print("measuring ", s.name)
		for name, figures := range s.measure() {
			if l.err == nil {
				l.err = replaceSection(name, figures)
			}
		}
		if l.err != nil {
			break
		}
	}
	return l.err
}

func replaceSection(name, figures string) error {
	start := "<!-- figures: " + name + " -->\n"
	section := regexp.MustCompile(`(?s)` + start + `.*?<!-- end -->`)
	for _, path := range pages {
		page, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		if section.Match(page) {
			if strings.HasPrefix(figures, "|") && path != "docs/method.md" { // whose tables are of simulations
				figures = measuredOn() + "\n\n" + figures
			}
			return atomicfile.Write(path, section.ReplaceAllLiteral(page, []byte(start+strings.TrimSpace(figures)+"\n<!-- end -->")))
		}
	}
	return fmt.Errorf("no page has the line %s", start)
}

func (l *lab) routebench() string { return filepath.Join(l.scratch, "routebench") }

func (l *lab) dataFile(name string) string { return filepath.Join(l.data, name) }

func (l *lab) run(name string, args ...string) []byte {
	var stdout bytes.Buffer
	cmd := exec.Command(name, args...)
	cmd.Stdout = &stdout
	if l.finish(cmd); l.err != nil {
		_, _ = stdout.WriteTo(os.Stderr) // a failed test says why here
	}
	return stdout.Bytes()
}

func (l *lab) finish(cmd *exec.Cmd) {
	if l.err != nil {
		return
	}
	cmd.Env, cmd.Stderr = append(cmd.Environ(), "ROUTEBENCH_DATA="+l.data), os.Stderr
	if err := cmd.Run(); err != nil {
		l.err = fmt.Errorf("%v: %w", cmd, err)
	}
}

// generate saves what "routebench gen" prints, and returns the path.
func (l *lab) generate(args ...string) string {
	f, err := os.CreateTemp(l.scratch, args[0]+".")
	if err != nil {
		l.err = err
		return ""
	}
	defer f.Close()
	cmd := exec.Command(l.routebench(), append([]string{"gen"}, args...)...)
	cmd.Stdout = f
	l.finish(cmd)
	return f.Name()
}

func markdown(tables ...*table.Table) string {
	var b strings.Builder
	for _, t := range tables {
		_ = t.Write(&b, "markdown") // a Builder does not fail
		b.WriteString("\n")
	}
	return b.String()
}

func measuredOn() string {
	h, vectors := results.NewHeader("figures", 1), "AVX2 but no AVX-512"
	if cpu.X86.HasAVX512F {
		vectors = "AVX-512"
	} else if !cpu.X86.HasAVX2 {
		vectors = "neither AVX2 nor AVX-512"
	}
	return fmt.Sprintf("Measured on %.10s: %s with %s, %d cores, %s/%s, %s.", h.Date, h.Machine.CPU, vectors,
		h.Machine.Cores, h.Machine.OS, h.Machine.Arch, h.Machine.Go)
}
