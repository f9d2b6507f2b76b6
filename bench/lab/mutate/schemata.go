//go:build linux

package main

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"
)

// All mutants are compiled into one binary, each behind a switch that an environment
// variable sets. That saves a build for each (Untch, Offutt and Harrold, 1993).
const switchSource = `package %s

import (
	"cmp"
	"fmt"
	"os"
	"strconv"
)

// With MUTANT=0 none is on, and each says how often it has been reached, at every doubling.
var mutantOn, _ = strconv.Atoi(os.Getenv("MUTANT"))
var mutantReached [1 << 14]int

func mutant(id int) bool {
	if mutantOn == 0 {
		mutantNote(id)
	}
	return id == mutantOn
}

//go:noinline
func mutantNote(id int) {
	if mutantReached[id]++; mutantReached[id]&(mutantReached[id]-1) == 0 {
		fmt.Fprintln(os.Stderr, id, mutantReached[id])
	}
}

func mutantTo(id int, to, value bool) bool {
	if mutant(id) {
		return to
	}
	return value
}

func mutantLess[T cmp.Ordered](id int, orEqual bool, a, b T) bool {
	return a < b || mutant(id) != orEqual && a == b
}

func mutantMore[T cmp.Ordered](id int, orEqual bool, a, b T) bool { return mutantLess(id, orEqual, b, a) }

func mutantPlus[T ~int | ~int8 | ~int32 | ~int64 | ~uint | ~uint8 | ~uint16 | ~uint32 | ~uint64](id int, by int8, value T) T {
	if mutant(id) {
		return value + T(by)
	}
	return value
}
`

// A mutant is one small change.
type mutant struct {
	ID                   int
	File                 string
	Line                 int
	Function, Code, Kind string
}

func (m mutant) String() string {
	return fmt.Sprintf("%s:%d %s: %s: %s", m.File, m.Line, m.Function, m.Kind, m.Code)
}

// An edit replaces some bytes, usually none.
type edit struct {
	at, length int
	text       string
}

// A mutator puts the switches into one file.
type mutator struct {
	files    *token.FileSet
	info     *types.Info
	path     string
	source   []byte
	function string
	edits    []edit
	mutants  *[]mutant
}

func (m *mutator) offset(p token.Pos) int { return m.files.Position(p).Offset }

func (m *mutator) add(n ast.Node, kind string) (id int) {
	id = len(*m.mutants) + 1
	code := strings.Join(strings.Fields(string(m.source[m.offset(n.Pos()):m.offset(n.End())])), " ")
	*m.mutants = append(*m.mutants, mutant{id, m.path, m.files.Position(n.Pos()).Line, m.function, code, kind})
	return id
}

// wrap is called for outer nodes first, and each closing text goes before those of the outer ones.
func (m *mutator) wrap(n ast.Node, before, after string) {
	m.edits = append(m.edits, edit{at: m.offset(n.Pos()), text: before})
	m.edits = slices.Insert(m.edits, 0, edit{at: m.offset(n.End()), text: after})
}

func (m *mutator) rewrite(file *ast.File) []byte {
	for _, declaration := range file.Decls {
		if f, ok := declaration.(*ast.FuncDecl); ok && f.Body != nil && !slices.Contains(unjudged, f.Name.Name) {
			m.function = f.Name.Name
			ast.Inspect(f.Body, m.visit)
		}
	}
	slices.SortStableFunc(m.edits, func(a, b edit) int { return cmp.Compare(a.at, b.at) })
	var out []byte
	done := 0
	for _, e := range m.edits {
		out, done = append(append(out, m.source[done:e.at]...), e.text...), e.at+e.length
	}
	return append(out, m.source[done:]...)
}

func (m *mutator) visit(n ast.Node) bool {
	switch n := n.(type) {
	case *ast.BlockStmt:
		m.statements(n.List)
	case *ast.CaseClause:
		m.statements(n.Body)
	case *ast.IfStmt:
		m.condition(n.Cond)
	case *ast.BinaryExpr:
		if m.info.Types[n].Value != nil {
			return false
		}
		m.binary(n)
	}
	return true
}

// statements may each be left out.
func (m *mutator) statements(list []ast.Stmt) {
	for _, s := range list {
		switch s := s.(type) {
		case *ast.AssignStmt:
			if s.Tok == token.DEFINE {
				continue
			}
		case *ast.ExprStmt:
			if strings.HasPrefix(string(m.source[m.offset(s.Pos()):]), "panic(") {
				continue
			}
		case *ast.IncDecStmt:
		default:
			continue
		}
		m.wrap(s, fmt.Sprintf("if !mutant(%d) { ", m.add(s, "left out")), " }")
	}
}

func (m *mutator) force(e ast.Expr, to bool) {
	m.wrap(e, fmt.Sprintf("mutantTo(%d, %t, ", m.add(e, fmt.Sprint("always ", to)), to), ")")
}

// condition may be always true, or always false. The parts of a compound one have mutants of their own.
func (m *mutator) condition(e ast.Expr) {
	if b, ok := e.(*ast.BinaryExpr); !ok || b.Op != token.LAND && b.Op != token.LOR {
		m.force(e, true)
		m.force(e, false)
	}
}

func (m *mutator) binary(e *ast.BinaryExpr) {
	switch e.Op {
	case token.LAND, token.LOR:
		m.force(e.X, e.Op == token.LAND)
		m.force(e.Y, e.Op == token.LAND)
	case token.LSS, token.LEQ, token.GTR, token.GEQ:
		if m.isLoose(e.X) || m.isLoose(e.Y) {
			return
		}
		call := map[bool]string{true: "mutantLess", false: "mutantMore"}[e.Op == token.LSS || e.Op == token.LEQ]
		m.wrap(e, fmt.Sprintf("%s(%d, %t, ", call, m.add(e, "other boundary"), len(e.Op.String()) == 2), ")")
		m.edits = append(m.edits, edit{m.offset(e.OpPos), len(e.Op.String()), ","})
	case token.ADD, token.SUB:
		if basic, ok := m.info.TypeOf(e).Underlying().(*types.Basic); ok && basic.Info()&types.IsInteger != 0 && !m.isLoose(e) {
			by := map[token.Token]int{token.ADD: -1, token.SUB: 1}[e.Op]
			m.wrap(e, fmt.Sprintf("mutantPlus(%d, %d, ", m.add(e, fmt.Sprintf("off by %+d", by)), by), ")")
		}
	}
}

// isLoose reports whether an expression takes its type from where it stands, as 1<<n does.
func (m *mutator) isLoose(e ast.Expr) bool {
	b, ok := ast.Unparen(e).(*ast.BinaryExpr)
	if !ok || m.info.Types[b].Value != nil {
		return false
	}
	untyped := func(e ast.Expr) bool { return m.info.Types[e].Value != nil || m.isLoose(e) }
	return untyped(b.X) && (b.Op == token.SHL || b.Op == token.SHR || untyped(b.Y))
}
