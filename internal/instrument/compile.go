package instrument

import (
	"bytes"
	"errors"
	"fmt"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"go/version"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

// toolVariable is set for the go command, which starts this same executable in place of each of its tools.
const toolVariable = "ROUTEBENCH_TOOLEXEC"

// ServeIfTool returns at once, unless the go command has started this process. Then it runs the tool that its
// arguments name, on instrumented files if that is the compiler and has the mark, and exits. Call it from the main goroutine.
func ServeIfTool() {
	if os.Getenv(toolVariable) == "" {
		noteMain()
		return
	}
	args, err := instrumented(os.Args[1:])
	if err == nil {
		tool := exec.Command(args[0], args[1:]...)
		tool.Stdin, tool.Stdout, tool.Stderr = os.Stdin, os.Stdout, os.Stderr
		err = tool.Run()
	}
	if err == nil {
		os.Exit(0)
	}
	if _, hasSpoken := errors.AsType[*exec.ExitError](err); !hasSpoken {
		fmt.Fprintln(os.Stderr, err)
	}
	os.Exit(1)
}

// A compilation is the compiler's command line.
type compilation []string

func (c compilation) flag(name string) string {
	if i := slices.Index(c, name); i >= 0 && i+1 < len(c) {
		return c[i+1]
	}
	return ""
}

func isGoFile(arg string) bool { return strings.HasSuffix(arg, ".go") && !strings.HasPrefix(arg, "-") }

// instrumented gives a tool's command line with rewritten files in place of a marked package's.
func instrumented(args compilation) (compilation, error) {
	mark := slices.IndexFunc(args, func(arg string) bool { return strings.HasPrefix(arg, markFlag) })
	if mark < 0 {
		return args, nil
	}
	args = slices.Delete(args, mark, mark+1)
	first := len(args)
	for isGoFile(args[first-1]) {
		first--
	}
	w := &rewriter{files: token.NewFileSet()}
	var files []*ast.File
	var sources [][]byte
	for _, name := range args[first:] {
		path, _ := filepath.Abs(name) // an error shows just below
		source, err := os.ReadFile(path)
		if err != nil {
			return nil, err
		}
		// Such a package runs as single steps. A goroutine that is pinned to its thread must not be stopped.
		if strings.HasPrefix(filepath.Base(path), "_cgo_") || bytes.Contains(source, []byte("procPin")) {
			return args, nil
		}
		file, err := parser.ParseFile(w.files, path, source, parser.ParseComments|parser.SkipObjectResolution)
		if err != nil {
			return nil, err
		}
		files, sources = append(files, file), append(sources, source)
	}
	var err error
	if w.info, err = typesOf(args, w.files, files); err != nil {
		return nil, err
	}
	folder := filepath.Dir(args.flag("-o"))
	for i, file := range files {
		args[first+i] = filepath.Join(folder, fmt.Sprintf("instrumented%d.go", i))
		err = errors.Join(err, os.WriteFile(args[first+i], w.rewrite(file, sources[i]), 0o600))
	}
	args = append(args, filepath.Join(folder, "instrumented.go"))
	err = errors.Join(err, os.WriteFile(args[len(args)-1], declarations(files[0].Name.Name, w.sites), 0o600))
	return withGenerics(args), err
}

// withGenerics raises the language of an old module to the last that means the same. Go 1.22 changed loops.
func withGenerics(args compilation) compilation {
	const flag, lastAlike = "-lang=", "go1.21"
	for i, arg := range args {
		if language, ok := strings.CutPrefix(arg, flag); ok && version.Compare(language, lastAlike) < 0 {
			args[i] = flag + lastAlike
		}
	}
	return args
}

// typesOf checks a package against the compiled ones that the go command has listed for it.
func typesOf(args compilation, positions *token.FileSet, files []*ast.File) (*types.Info, error) {
	listing, err := os.ReadFile(args.flag("-importcfg"))
	if err != nil {
		return nil, err
	}
	entries := make(map[string]string) // such as "packagefile fmt" and "importmap old"
	for line := range strings.Lines(string(listing)) {
		key, value, _ := strings.Cut(strings.TrimSpace(line), "=")
		entries[key] = value
	}
	open := func(path string) (io.ReadCloser, error) {
		if mapped := entries["importmap "+path]; mapped != "" {
			path = mapped
		}
		return os.Open(entries["packagefile "+path])
	}
	info := newInfo()
	config := types.Config{Importer: importer.ForCompiler(positions, "gc", open)}
	_, err = config.Check(args.flag("-p"), positions, files, info)
	return info, err
}

func newInfo() *types.Info {
	return &types.Info{
		Types: make(map[ast.Expr]types.TypeAndValue), Uses: make(map[*ast.Ident]types.Object),
		Selections: make(map[*ast.SelectorExpr]*types.Selection),
	}
}

// declarations is the file that a package gets. It reaches package probe by go:linkname, since it cannot import that.
func declarations(name string, sites []site) []byte {
	var out bytes.Buffer
	out.WriteString(strings.NewReplacer("NAME", name, "PROBE", probePath).Replace(prelude))
	for i, s := range sites {
		fmt.Fprintf(&out, "\t{0, 0, %d, %d, %d, %t, %t, %t, false, 0, %q, %q, %q},\n", s.function, s.position.Line, s.position.Column,
			s.isShared, s.isInner, s.function == i, strings.TrimPrefix(name+"/", "main/")+filepath.Base(s.position.Filename), s.text, s.literals)
	}
	fmt.Fprintf(&out, "\t{},\n}\n\nfunc init() { _rbRegister(&_rbSites[0], %d) }\n", len(sites))
	return out.Bytes()
}

// The prelude's parameters that are *_rbSite are unsafe.Pointer in package probe. A package may have its own "any".
const prelude = `package NAME

import _ "unsafe"

type _rbSite struct {
	count, seen            uint32
	function, line, column int32
	isShared, isInner      bool
	isEntry, isImpls       bool
	asks                   uint8
	file, text, literals   string
}

//go:linkname _rbRegister PROBE.Register
func _rbRegister(*_rbSite, int)

//go:linkname _rbStep PROBE.Step
func _rbStep(*_rbSite)

//go:linkname _rbSpawned PROBE.Spawned
func _rbSpawned()

//go:linkname _rbYield PROBE.Yield
func _rbYield()

//go:linkname _rbTick PROBE.Tick
func _rbTick() int64

//go:linkname _rbLater PROBE.Later
func _rbLater(func())

//go:linkname _rbDeferred PROBE.Deferred
func _rbDeferred(interface{}) interface{}

//go:linkname _rbNumbers PROBE.CompareNumbers
func _rbNumbers(int64, int64)

//go:linkname _rbTexts PROBE.CompareTexts
//go:noescape
func _rbTexts(string, string)

type (
	_rbInt    = int64
	_rbString = string
)

func _rbNumber[T ~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint | ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~uintptr](got T, want int64) T {
	_rbNumbers(int64(got), want)
	return got
}

func _rbText[T ~string](got T, want string) T {
	_rbTexts(string(got), want)
	return got
}

func _rbZero(s *_rbSite) int {
	_rbStep(s)
	return 0
}

func _rbAfter[T interface{}](s *_rbSite, value T) T {
	_rbStep(s)
	return value
}

func _rbCleanup[T interface{}](cleanup func(T)) func(T) {
	return func(arg T) { _rbLater(func() { cleanup(arg) }) }
}

var _rbSites = [...]_rbSite{
`
