//go:build linux

// Figures measures what BENCH.md shows, and rewrites its tables. Run it from the root of
// this module on an idle machine, with ROUTEBENCH_DATA set. Arguments pick sections.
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

	"github.com/routebench/routebench/internal/base/atomicfile"
	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/measure/results"
)

var calibrationLog = flag.String("calibration-log", "", "keep the gate's trials in this file, and reuse those already there")

// A lab runs commands. After the first failure it does nothing more.
type lab struct {
	data, scratch string
	err           error
}

func main() {
	flag.Parse()
	if err := rewrite("BENCH.md", flag.Args()); err != nil {
		log.Fatal(err)
	}
}

func rewrite(path string, picked []string) (err error) {
	l := new(lab)
	l.data, err = filepath.Abs(os.Getenv("ROUTEBENCH_DATA"))
	if err != nil || os.Getenv("ROUTEBENCH_DATA") == "" {
		return fmt.Errorf("set ROUTEBENCH_DATA to the folder of public data sets; see docs/formats.md")
	}
	if l.scratch, err = os.MkdirTemp("", "routebench-figures-"); err != nil {
		return err
	}
	defer os.RemoveAll(l.scratch)
	l.run("go", "build", "-o", l.routebench(), "./cmd/routebench")
	for _, s := range []struct {
		name    string
		measure func() string
	}{
		{"machine", machine}, {"census", l.census}, {"graphs", l.graphs}, {"lookup", l.lookup}, {"qos", l.qos},
		{"experiment", l.experiment}, {"size", l.size}, {"planted", l.planted}, {"gate", l.gate},
	} {
		if len(picked) > 0 && !slices.Contains(picked, s.name) {
			continue
		}
		log.Print("measuring ", s.name)
		if figures := s.measure(); l.err == nil {
			l.err = replaceSection(path, s.name, figures)
		}
		if l.err != nil {
			break
		}
	}
	return l.err
}

func replaceSection(path, name, figures string) error {
	page, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	start := "<!-- figures: " + name + " -->\n"
	section := regexp.MustCompile(`(?s)` + start + `.*?<!-- end -->`)
	if !section.Match(page) {
		return fmt.Errorf("%s lacks the line %s", path, start)
	}
	return atomicfile.Write(path, section.ReplaceAllLiteral(page, []byte(start+strings.TrimSpace(figures)+"\n<!-- end -->")))
}

func (l *lab) routebench() string { return filepath.Join(l.scratch, "routebench") }

func (l *lab) dataFile(name string) string { return filepath.Join(l.data, name) }

func (l *lab) run(name string, args ...string) []byte {
	var stdout bytes.Buffer
	cmd := exec.Command(name, args...)
	cmd.Stdout = &stdout
	l.finish(cmd)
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

func machine() string {
	h := results.NewHeader("figures", 1)
	return fmt.Sprintf("Measured on %.10s: %s, %d cores, %s/%s, %s.", h.Date, h.Machine.CPU, h.Machine.Cores, h.Machine.OS, h.Machine.Arch, h.Machine.Go)
}
