package gate

import (
	"context"
	"crypto/sha256"
	"fmt"
	"go/ast"
	"go/parser"
	"go/scanner"
	"go/token"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/routebench/routebench/internal/gobench/benchtext"
)

// A benchmark that was edited may do other work than before, and its verdict then says nothing of the code under it.

// A declaration is all that a package's test files declare under one name. A method is also part of its type.
type declaration struct {
	files []string
	// tokens leave out comments and layout.
	tokens []string
}

// edits has each side's declarations, by name.
type edits [sides]map[string]*declaration

func (p *testPackage) readEdits() edits {
	for side, pkg := range p.found {
		if pkg == nil || p.edits[side] != nil {
			continue
		}
		p.edits[side] = make(map[string]*declaration)
		files, _ := os.ReadDir(pkg.Dir) // what cannot be read was not built
		for _, file := range files {
			if strings.HasSuffix(file.Name(), "_test.go") {
				source, _ := os.ReadFile(filepath.Join(pkg.Dir, file.Name()))
				declare(p.edits[side], file.Name(), source)
			}
		}
	}
	return p.edits
}

func declare(declarations map[string]*declaration, file string, source []byte) {
	positions := token.NewFileSet()
	parsed, err := parser.ParseFile(positions, file, source, parser.SkipObjectResolution)
	if err != nil {
		return
	}
	add := func(node ast.Node, names ...*ast.Ident) {
		tokens := tokensOf(source[positions.PositionFor(node.Pos(), false).Offset:positions.PositionFor(node.End(), false).Offset])
		for _, name := range names {
			if declarations[name.Name] == nil {
				declarations[name.Name] = new(declaration)
			}
			d := declarations[name.Name]
			d.files, d.tokens = append(d.files, file), append(d.tokens, tokens...)
		}
	}
	ast.Inspect(parsed, func(node ast.Node) (goesInside bool) {
		switch node := node.(type) {
		case *ast.FuncDecl:
			add(node, append(receiverType(node), node.Name)...)
		case *ast.TypeSpec:
			add(node, node.Name)
		case *ast.ValueSpec:
			add(node, node.Names...)
		default:
			return true
		}
		return false
	})
	delete(declarations, "_")
}

// receiverType has the name of a method's type, and is empty for a function.
func receiverType(f *ast.FuncDecl) []*ast.Ident {
	if f.Recv != nil && len(f.Recv.List) > 0 {
		for node := range ast.Preorder(f.Recv.List[0].Type) {
			if name, ok := node.(*ast.Ident); ok {
				return []*ast.Ident{name}
			}
		}
	}
	return nil
}

func tokensOf(source []byte) (tokens []string) {
	var s scanner.Scanner
	s.Init(token.NewFileSet().AddFile("", -1, len(source)), source, nil, 0)
	for _, kind, text := s.Scan(); kind != token.EOF; _, kind, text = s.Scan() {
		if kind.IsLiteral() {
			tokens = append(tokens, text)
		} else if kind != token.SEMICOLON && kind != token.COMMA { // which come and go with line breaks
			tokens = append(tokens, kind.String())
		}
	}
	return tokens
}

// filesOf lists the test files in which a function differs, or anything that it names, or that runs before it.
func (e edits) filesOf(function string) []string {
	files, seen := make(map[string]bool), make(map[string]bool)
	for names := []string{function, "init", "TestMain"}; len(names) > 0; names = names[1:] {
		before, after := e[base][names[0]], e[head][names[0]]
		if seen[names[0]] || before == nil && after == nil {
			continue
		}
		seen[names[0]] = true
		isEdited := before == nil || after == nil || !slices.Equal(before.tokens, after.tokens)
		if after == nil {
			after = before
		}
		for _, file := range after.files {
			files[file] = files[file] || isEdited
		}
		names = append(names, after.tokens...)
	}
	maps.DeleteFunc(files, func(_ string, isEdited bool) bool { return !isEdited })
	return slices.Sorted(maps.Keys(files))
}

// tokensOf lists those of a function on one side, and of all that it names or that runs before it.
func (e edits) tokensOf(side int, function string) (tokens []string) {
	seen := make(map[string]bool)
	for names := []string{function, "init", "TestMain"}; len(names) > 0; names = names[1:] {
		if d := e[side][names[0]]; d != nil && !seen[names[0]] {
			seen[names[0]] = true
			tokens, names = append(tokens, d.tokens...), append(names, d.tokens...)
		}
	}
	return tokens
}

// editNote warns if a benchmark or its data were edited, and gives the note for its row.
func (c *Comparison) editNote(s *Series) string {
	testdata := path.Join(s.pkg.dir, "testdata")
	if data := slices.DeleteFunc(slices.Clone(c.changed), func(file string) bool { return !holds(testdata, file) }); len(data) > 0 {
		c.warn("the benchmarks of %s may read other data than before, since these were edited: %s", s.Package, some(data))
	}
	files := s.pkg.readEdits().filesOf(benchtext.FunctionOf(s.Name))
	if len(files) == 0 {
		return ""
	}
	c.warn("the own code of some benchmarks of %s was edited, so their two sides may do different work; their notes say where", s.Package)
	return "its own code was edited, in " + some(files)
}

// Fingerprints tell whether a benchmark's own code or its test data differ between commits. There is one for each side.
func (c *Comparison) Fingerprints(ctx context.Context, s *Series) (code [sides]string) {
	for side, commit := range []string{c.request.Base, c.request.Head} {
		if s.pkg.testdata[side] == nil {
			s.pkg.testdata[side] = new(c.session.Repository.ObjectAt(ctx, commit, path.Join(s.pkg.dir, "testdata")))
		}
		tokens := s.pkg.readEdits().tokensOf(side, benchtext.FunctionOf(s.Name))
		code[side] = fmt.Sprintf("%.8x", sha256.Sum256([]byte(*s.pkg.testdata[side]+strings.Join(tokens, " "))))
	}
	return code
}
