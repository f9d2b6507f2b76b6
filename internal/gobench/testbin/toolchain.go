package testbin

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"

	"github.com/kballard/go-shellquote"

	"github.com/routebench/routebench/internal/base/cores"
	"github.com/routebench/routebench/internal/base/proc"
)

// Options are the flags of "go test" that a command takes too.
type Options struct {
	// Dir is the folder that Packages are relative to.
	Dir       string
	Packages  []string
	Bench     string
	Skip      string
	Tags      string
	Benchtime Benchtime
	// Threads is -cpu. Zero leaves it alone.
	Threads int
}

// A Toolchain is how "go test -bench" would build and run in the user's folder.
type Toolchain struct {
	GoCommand  string
	BuildEnv   []string
	Gowork     string
	BuildFlags []string
	// Ldflags are the values of -ldflags in GOFLAGS.
	Ldflags []string
	// Overlay is the flag that puts in the hooks. It is empty where they cannot be had.
	Overlay             string
	SeveralThreadCounts bool
	// FullRun is the length of a run.
	FullRun Benchtime

	// goroot is a name of GOROOT under which it can be patched.
	goroot     string
	testFlags  []string
	nameSuffix string
}

// NewToolchain asks the go command. It writes the hooks into scratch.
func NewToolchain(ctx context.Context, o Options, scratch string) (t Toolchain, err error) {
	printed, err := proc.Output(ctx, o.Dir, nil, "go", "env", "-json", "GOROOT", "GOWORK", "GOFLAGS", "GOMODCACHE")
	var env struct{ GOROOT, GOWORK, GOFLAGS, GOMODCACHE string }
	if err != nil {
		return t, fmt.Errorf("go env: %w", err)
	}
	if err := json.Unmarshal([]byte(printed), &env); err != nil {
		return t, fmt.Errorf("go env: %w", err)
	}
	t.GoCommand, t.Gowork = "go", env.GOWORK
	goflags := parseGoflags(env.GOFLAGS)
	last := func(name string) string {
		if values := goflags[name]; len(values) > 0 {
			return values[len(values)-1]
		}
		return ""
	}
	t.Ldflags = goflags["ldflags"]
	if o.Tags != "" {
		t.BuildFlags = []string{"-tags=" + o.Tags}
	}

	// The go command hands these to a test binary. A flag of ours comes first.
	t.FullRun = o.Benchtime
	if text := last("benchtime"); t.FullRun == (Benchtime{}) && text != "" {
		if err := t.FullRun.Set(text); err != nil {
			return t, fmt.Errorf("-benchtime in GOFLAGS: %w", err)
		}
	}
	t.FullRun = cmp.Or(t.FullRun, DefaultBenchtime)
	cpu := last("cpu")
	if o.Threads > 0 {
		cpu = strconv.Itoa(o.Threads)
	}
	for name, value := range map[string]string{"cpu": cpu, "skip": cmp.Or(o.Skip, last("skip")), "short": last("short")} {
		if value != "" {
			t.testFlags = append(t.testFlags, "-test."+name+"="+value)
		}
	}
	t.SeveralThreadCounts = strings.Contains(cpu, ",")
	if threads := cmp.Or(cpu, strconv.Itoa(runtime.GOMAXPROCS(0))); threads != "1" && !t.SeveralThreadCounts {
		t.nameSuffix = "-" + threads
	}
	// The go command refuses to overlay a toolchain that it has downloaded, unless under another name.
	t.goroot = env.GOROOT
	inside, relErr := filepath.Rel(env.GOMODCACHE, env.GOROOT)
	isInCache := relErr == nil && filepath.IsLocal(inside)
	if alias := filepath.Join(scratch, "goroot"); isInCache && os.Symlink(env.GOROOT, alias) == nil {
		t.goroot, t.GoCommand, t.BuildEnv = alias, filepath.Join(env.GOROOT, "bin", "go"), []string{"GOROOT=" + alias, "GOTOOLCHAIN=local"}
	}
	if cores.CanPin && last("overlay") == "" {
		t.Overlay, err = hooks.overlay(t.goroot, scratch)
	}
	return t, err
}

// parseGoflags gives each flag's values in order. A flag without one has "true".
func parseGoflags(text string) map[string][]string {
	flags := make(map[string][]string)
	words := strings.Fields(text)
	if quoted, err := shellquote.Split(text); err == nil && strings.ContainsAny(text, `'"`) {
		words = quoted
	}
	for _, word := range words {
		name, value, hasValue := strings.Cut(strings.TrimLeft(word, "-"), "=")
		if !hasValue {
			value = "true"
		}
		name = strings.TrimPrefix(name, "test.")
		flags[name] = append(flags[name], value)
	}
	return flags
}
