// Package instrument builds the running program again, with a call to package probe before each statement of the user's
// packages and their libraries. That build is only for checking, and is never timed.
//
// The user's files are only read. The go command is given this executable as its -toolexec, which hands the compiler
// rewritten copies (compile.go, rewrite.go). That works alike for the module cache, vendoring and workspaces. A compiler
// flag marks the packages to rewrite, and so gives them their own entries in the build cache. All others are shared with
// the ordinary build.
package instrument

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"debug/buildinfo"
	"embed"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/routebench/routebench/internal/instrument/probe"
	"github.com/routebench/routebench/internal/sys/proc"
)

const markFlag, buildTag = "-routebench-instrument=", "routebench_instrumented"

var (
	probePath = reflect.TypeFor[probe.Site]().PkgPath()
	ourModule = strings.TrimSuffix(probePath, "/internal/instrument/probe")
	// The engine runs these between a case's statements, so they stay as they are.
	enginesModules = []string{ourModule, "pgregory.net/rapid", "github.com/google/go-cmp", "github.com/anishathalye/porcupine", "github.com/alecthomas/repr"}
)

// ownSource goes into the mark, so that another rewriter does not get this one's packages from the cache.
//
//go:embed rewrite.go hints.go compile.go
var ownSource embed.FS

func mark() string {
	hash := sha256.New()
	files, _ := ownSource.ReadDir(".") // they are embedded
	for _, file := range files {
		source, _ := ownSource.ReadFile(file.Name())
		hash.Write(source)
	}
	return fmt.Sprintf("%s%.8x", markFlag, hash.Sum(nil))
}

// A builder runs the go command where the program's source is.
type builder struct {
	self, folder string
	// target is the main package, or its only file.
	target string
	info   *debug.BuildInfo
}

// Build gives the path of the instrumented executable, which is kept in the user's cache. Its error says why there is none.
// This module's own algorithms are instrumented only on request, since much depends on them and must then be compiled again.
func Build(ctx context.Context, withOurs bool) (string, error) {
	b, err := newBuilder()
	if err != nil {
		return "", err
	}
	all, err := b.list(ctx)
	if err != nil {
		return "", err
	}
	chosen := toInstrument(all, withOurs)
	if err := b.requireUnchanged(chosen); err != nil {
		return "", err
	}
	cache, err := os.UserCacheDir()
	if err != nil {
		return "", err
	}
	out := filepath.Join(cache, "routebench", "instrumented", fmt.Sprintf("%.8x.exe", sha256.Sum256(fmt.Append(nil, b.folder, b.target, withOurs))))
	args := []string{"-o", out, "-toolexec", "'" + b.self + "'", "-ldflags=-checklinkname=0 -w", "-buildvcs=false", "-gcflags=" + mark()}
	for _, p := range chosen[1:] {
		args = append(args, "-gcflags="+p.path+"="+mark())
	}
	if _, err := b.run(ctx, "build", args...); err != nil {
		return "", err
	}
	return out, b.requireSameModules(out)
}

func newBuilder() (*builder, error) {
	if runtime.GOARCH != "amd64" && runtime.GOARCH != "arm64" {
		return nil, errors.New("the scheduler needs amd64 or arm64")
	}
	if _, err := exec.LookPath("go"); err != nil {
		return nil, errors.New("the go command is not installed")
	}
	self, err := os.Executable()
	info, hasInfo := debug.ReadBuildInfo()
	if err != nil || !hasInfo {
		return nil, cmp.Or(err, errors.New("the executable does not say how it was built"))
	}
	if strings.HasSuffix(info.Path, ".test") {
		return nil, errors.New("this is a test binary")
	}
	b := &builder{self: self, folder: ".", target: info.Path, info: info}
	if _, err := os.Stat(mainFile); err == nil { // as it is not after -trimpath, or on another machine
		b.folder = filepath.Dir(mainFile)
	}
	if info.Path == "command-line-arguments" {
		b.target = filepath.Base(mainFile)
	}
	b.folder, err = filepath.Abs(b.folder)
	return b, err
}

// mainFile is the source of main.main.
var mainFile string

func noteMain() {
	const deepest = 32
	var callers [deepest]uintptr
	for frames, more := runtime.CallersFrames(callers[:runtime.Callers(1, callers[:])]), true; more; {
		var frame runtime.Frame
		if frame, more = frames.Next(); frame.Function == "main.main" {
			mainFile = frame.File
		}
	}
}

// run gives the go command the tags and the environment with which the program was built.
func (b *builder) run(ctx context.Context, verb string, args ...string) ([]byte, error) {
	tags, env := buildTag, []string{toolVariable + "=1"}
	for _, s := range b.info.Settings {
		if s.Key == "-tags" {
			tags += "," + s.Value
		} else if strings.HasPrefix(s.Key, "GO") || s.Key == "CGO_ENABLED" {
			env = append(env, s.Key+"="+s.Value)
		}
	}
	var stdout, stderr bytes.Buffer
	cmd := proc.Command(ctx, "go", slices.Concat([]string{verb, "-tags", tags}, args, []string{b.target})...)
	cmd.Dir, cmd.Env, cmd.Stdout, cmd.Stderr = b.folder, append(os.Environ(), env...), &stdout, &stderr
	if err := proc.Run(cmd); err != nil {
		lines := slices.DeleteFunc(strings.Split(stderr.String(), "\n"), func(line string) bool { return strings.HasPrefix(line, "#") })
		return nil, fmt.Errorf("go %s: %s", verb, cmp.Or(lines[0], err.Error()))
	}
	return stdout.Bytes(), nil
}

type listedPackage struct {
	path, module, folder string
	imports, files       []string
}

// list gives the packages outside the standard library, the main one last.
func (b *builder) list(ctx context.Context) (all []listedPackage, err error) {
	const format = `{{if not .Standard}}{{.ImportPath}}|{{with .Module}}{{.Path}}{{end}}|{{join .Imports " "}}|{{join .GoFiles " "}}|{{.Dir}}{{end}}`
	listing, err := b.run(ctx, "list", "-deps", "-f", format)
	if err != nil {
		return nil, fmt.Errorf("its source was not found (%w)", err)
	}
	for line := range strings.Lines(string(listing)) {
		if f := strings.SplitN(strings.TrimSpace(line), "|", 5); len(f) == 5 {
			all = append(all, listedPackage{f[0], f[1], f[4], strings.Fields(f[2]), strings.Fields(f[3])})
		}
	}
	return all, nil
}

// toInstrument is the main package, and all that it imports by a way that does not go through the engine.
func toInstrument(all []listedPackage, withOurs bool) []listedPackage {
	chosen := []listedPackage{all[len(all)-1]}
	for _, p := range slices.Backward(all) { // which has each package before those that it imports
		isImported := slices.ContainsFunc(chosen, func(by listedPackage) bool { return slices.Contains(by.imports, p.path) && by.module != ourModule })
		isAlgorithm := strings.HasPrefix(p.path, ourModule+"/algos/") && !strings.HasSuffix(p.path, "file") || p.path == ourModule+"/internal/base/pqueue"
		if isImported && !slices.Contains(enginesModules, p.module) || withOurs && isAlgorithm {
			chosen = append(chosen, p)
		}
	}
	return chosen
}

// requireUnchanged keeps the check from judging other code than is timed. "go run" has just built the program, though
// perhaps from its cache.
func (b *builder) requireUnchanged(packages []listedPackage) error {
	built, err := os.Stat(b.self)
	if err != nil || strings.Contains(b.self, "go-build") {
		return err
	}
	for _, p := range packages {
		for _, name := range p.files {
			file, err := os.Stat(filepath.Join(p.folder, name))
			if isInCache := err == nil && file.Mode().Perm()&0o200 == 0; err == nil && !isInCache && file.ModTime().After(built.ModTime()) {
				return fmt.Errorf("%s has changed since the program was built", filepath.Join(p.folder, name))
			}
		}
	}
	return nil
}

func (b *builder) requireSameModules(executable string) error {
	again, err := buildinfo.ReadFile(executable)
	if err != nil {
		return err
	}
	for _, m := range again.Deps {
		if !slices.ContainsFunc(b.info.Deps, func(old *debug.Module) bool { return old.Path == m.Path && old.Version == m.Version }) {
			return fmt.Errorf("its source now uses %s %s, which the program was not built with", m.Path, m.Version)
		}
	}
	return nil
}
