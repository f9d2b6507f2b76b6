package instrument

import (
	"bytes"
	"cmp"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ast/astutil"
	"golang.org/x/tools/go/types/typeutil"
)

// A file is rewritten by inserting text, and never a line break, so that its lines keep their numbers.
//
//	n := len(s.items)          _rbStep(&_rbSites[7]); n := len(s.items)
//	s.hits++                   _rbStep(&_rbSites[8]); { _p := &(s.hits); _v := *_p; _rbStep(&_rbSites[9]); *_p = _v; *_p++ }
//	s.n.Store(s.n.Load() + 1)  _rbStep(&_rbSites[10]); s.n.Store(_rbAfter(&_rbSites[11], s.n.Load()) + 1)
//
// The last two have a step between the read and the write, where an update can be lost.

// A site is what becomes a probe.Site.
type site struct {
	function          int
	position          token.Position
	isShared, isInner bool
	text, literals    string
}

type insertion struct {
	offset int
	text   string
	// order is for those at one offset.
	order int
}

// A rewriter goes through the files of one package.
type rewriter struct {
	files *token.FileSet
	info  *types.Info
	sites []site

	// These are of the file at hand.
	source     []byte
	insertions []insertion
	functions  []function
}

// A function is one that is being gone through, with the index of its first site.
type function struct {
	ast.Node
	firstSite int
	// statement is the last that was entered.
	statement ast.Node
}

func (w *rewriter) rewrite(file *ast.File, source []byte) []byte {
	w.source, w.insertions = source, nil
	astutil.Apply(file, w.enter, w.leave)
	slices.SortFunc(w.insertions, func(a, b insertion) int { return cmp.Or(a.offset-b.offset, a.order-b.order) })
	var out bytes.Buffer
	from := len(source) - len(bytes.TrimPrefix(source, []byte("\ufeff")))
	fmt.Fprintf(&out, "//line %s:1\n", w.files.File(file.Pos()).Name())
	for _, i := range w.insertions {
		out.Write(source[from:i.offset])
		out.WriteString(i.text)
		from = i.offset
	}
	out.Write(source[from:])
	return out.Bytes()
}

func (w *rewriter) offset(p token.Pos) int { return w.files.PositionFor(p, false).Offset }

func (w *rewriter) insert(at token.Pos, format string, args ...string) {
	for _, arg := range args {
		format = strings.Replace(format, "%s", arg, 1)
	}
	w.insertions = append(w.insertions, insertion{w.offset(at), format, len(w.insertions)})
}

func (w *rewriter) textOf(n ast.Node) string {
	return string(w.source[w.offset(n.Pos()):w.offset(n.End())])
}

// site adds one for some code, and gives the expression that points to it.
func (w *rewriter) site(at token.Pos, n ast.Node, isShared, isInner bool) string {
	const longestText = 60
	within := &w.functions[len(w.functions)-1]
	if !isInner || within.statement == nil {
		within.statement = n
	}
	text, _, _ := strings.Cut(w.textOf(within.statement), "\n")
	if runes := []rune(strings.TrimRight(text, " {\r")); len(runes) > longestText {
		text = string(runes[:longestText]) + "…"
	} else {
		text = string(runes)
	}
	s := site{within.firstSite, w.files.PositionFor(at, false), isShared, isInner, text, ""}
	if !isInner {
		s.literals = w.literals(n)
	}
	w.sites = append(w.sites, s)
	return fmt.Sprintf("&_rbSites[%d]", len(w.sites)-1)
}

func (w *rewriter) enter(c *astutil.Cursor) bool {
	switch n := c.Node().(type) {
	case *ast.FuncDecl:
		if n.Body == nil || n.Doc != nil && slices.ContainsFunc(n.Doc.List, isRuntimePragma) {
			return false
		}
		w.functions = append(w.functions, function{Node: n, firstSite: len(w.sites)})
	case *ast.FuncLit:
		w.functions = append(w.functions, function{Node: n, firstSite: len(w.sites)})
	case *ast.CallExpr:
		w.enterCall(n, c)
	case *ast.BinaryExpr:
		w.enterBinary(n)
	case *ast.SelectorExpr:
		w.enterSelector(n)
	case *ast.BlockStmt:
		if loop, ok := c.Parent().(*ast.ForStmt); ok && len(n.List) == 0 { // so that a spinning loop has a step
			w.insert(n.Lbrace+1, "_rbStep(%s)", w.site(n.Lbrace, loop, true, true))
		}
	case *ast.CaseClause, *ast.CommClause, *ast.EmptyStmt:
	case ast.Stmt:
		if _, isLabelled := c.Parent().(*ast.LabeledStmt); c.Index() >= 0 || isLabelled && !isBreakable(n) {
			w.enterStatement(n)
		}
		if n, ok := n.(*ast.SwitchStmt); ok {
			w.enterSwitch(n)
		}
	}
	return true
}

// isRuntimePragma reports whether a function must not call others freely.
func isRuntimePragma(c *ast.Comment) bool {
	return c.Text == "//go:nosplit" || c.Text == "//go:uintptrescapes"
}

// isBreakable reports whether a statement's label must stay right on it, for break and continue.
func isBreakable(n ast.Stmt) bool {
	switch n.(type) {
	case *ast.ForStmt, *ast.RangeStmt, *ast.SwitchStmt, *ast.TypeSwitchStmt, *ast.SelectStmt:
		return true
	}
	return false
}

func (w *rewriter) leave(c *astutil.Cursor) bool {
	switch n := c.Node().(type) {
	case *ast.FuncDecl, *ast.FuncLit:
		w.functions = w.functions[:len(w.functions)-1]
	case *ast.GoStmt:
		w.insert(n.End(), "; _rbSpawned()")
	case *ast.ExprStmt:
		if call, ok := n.X.(*ast.CallExpr); ok && c.Index() >= 0 && w.callee(call) == "runtime.Gosched" {
			w.insert(n.End(), "; _rbYield()")
		}
	}
	return true
}

func (w *rewriter) enterStatement(n ast.Stmt) {
	if labelled, ok := n.(*ast.LabeledStmt); ok && !isBreakable(labelled.Stmt) {
		return // its step comes after the label, where a goto meets it
	}
	w.insert(n.Pos(), "_rbStep(%s); ", w.site(n.Pos(), n, w.isShared(n), false))
	switch n := n.(type) {
	case *ast.IncDecStmt:
		w.splitUpdate(n, n.X)
	case *ast.AssignStmt:
		if len(n.Lhs) != 1 || len(n.Rhs) != 1 || n.Tok == token.DEFINE {
			return
		}
		if n.Tok != token.ASSIGN && !hasCall(n.Rhs[0]) {
			w.splitUpdate(n, n.Lhs[0])
		} else if n.Tok == token.ASSIGN && w.isShared(n.Lhs[0]) && strings.Contains(w.textOf(n.Rhs[0]), w.textOf(n.Lhs[0])) && w.hasOwnType(n.Rhs[0]) {
			w.stepAfter(n.Rhs[0])
		}
	}
}

// splitUpdate puts a step between the read and the write of x++ or x += y. Writing the old value back loses what others
// have done meanwhile, just as the real write would.
func (w *rewriter) splitUpdate(n ast.Stmt, x ast.Expr) {
	if tv, ok := w.info.Types[x]; ok && tv.Addressable() && w.isShared(x) {
		w.insert(x.Pos(), "{ _p := &(")
		w.insert(x.End(), "); _v := *_p; _rbStep(%s); *_p = _v; (*_p)", w.site(x.End(), n, true, true))
		w.insert(n.End(), " }")
	}
}

func (w *rewriter) stepAfter(x ast.Expr) {
	w.wrap(x, "_rbAfter("+w.site(x.End(), x, true, true)+", ", ")")
}

// wrap goes inside whatever has been put around the same code so far.
func (w *rewriter) wrap(x ast.Expr, before, after string) {
	w.insertions = append(w.insertions, insertion{w.offset(x.Pos()), before, len(w.insertions)}, insertion{w.offset(x.End()), after, -len(w.insertions)})
}

// hasOwnType reports whether an expression has the same type as an argument as it has in its place.
func (w *rewriter) hasOwnType(x ast.Expr) bool {
	switch x := x.(type) {
	case *ast.BinaryExpr:
		return slices.Contains([]token.Token{token.ADD, token.SUB, token.MUL, token.OR}, x.Op) && w.info.Types[x].Value == nil && !hasShiftedConstant(w.info, x)
	case *ast.SliceExpr:
		return true
	case *ast.CallExpr:
		return w.callee(x) == "append"
	}
	return false
}

// callee is such as "sync/atomic.Load" for a function or a method, "append" for one that is built in, or empty.
func (w *rewriter) callee(call *ast.CallExpr) string {
	switch callee := typeutil.Callee(w.info, call).(type) {
	case *types.Builtin:
		return callee.Name()
	case *types.Func:
		if callee.Pkg() != nil {
			return callee.Pkg().Path() + "." + callee.Name()
		}
	}
	return ""
}

func (w *rewriter) enterCall(call *ast.CallExpr, c *astutil.Cursor) {
	const finalizerArg = 1
	switch name := w.callee(call); {
	case len(w.functions) == 0:
	case name == "runtime.SetFinalizer" && len(call.Args) > finalizerArg:
		w.insert(call.Args[finalizerArg].Pos(), "_rbDeferred(")
		w.insert(call.Args[finalizerArg].End(), ")")
	case name == "runtime.AddCleanup" && len(call.Args) > finalizerArg:
		w.insert(call.Args[finalizerArg].Pos(), "_rbCleanup(")
		w.insert(call.Args[finalizerArg].End(), ")")
	case strings.HasPrefix(name, "sync/atomic."):
		switch c.Parent().(type) {
		case *ast.ExprStmt, *ast.DeferStmt, *ast.GoStmt, *ast.IfStmt, *ast.AssignStmt: // where a step follows anyway
		default:
			w.stepAfter(call)
		}
	}
}

// clockReaders are the texts that go around functions of package time, so that they add probe.Tick. TIME is that package.
var clockReaders = map[string][2]string{
	"Now":   {"(func() TIME.Time { return ", "().Add(TIME.Duration(_rbTick())) })"},
	"Since": {"(func(_t TIME.Time) TIME.Duration { return ", "(_t) + TIME.Duration(_rbTick()) })"},
	"Until": {"(func(_t TIME.Time) TIME.Duration { return ", "(_t) - TIME.Duration(_rbTick()) })"},
}

func (w *rewriter) enterSelector(n *ast.SelectorExpr) {
	name, _ := n.X.(*ast.Ident)
	imported, isPackage := w.info.Uses[name].(*types.PkgName)
	if texts, ok := clockReaders[n.Sel.Name]; ok && isPackage && imported.Imported().Path() == "time" {
		w.wrap(n, strings.ReplaceAll(texts[0], "TIME", name.Name), strings.ReplaceAll(texts[1], "TIME", name.Name))
	}
}

func hasCall(n ast.Node) (found bool) {
	ast.Inspect(n, func(n ast.Node) bool {
		unary, isUnary := n.(*ast.UnaryExpr)
		_, isCall := n.(*ast.CallExpr)
		found = found || isCall || isUnary && unary.Op == token.ARROW
		return !found
	})
	return found
}

// isShared reports whether code may touch more than its function's own variables. The blocks in it do not count.
func (w *rewriter) isShared(root ast.Node) (found bool) {
	ast.Inspect(root, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.BlockStmt, *ast.FuncLit:
			return false
		case *ast.SelectorExpr, *ast.IndexExpr, *ast.StarExpr, *ast.SendStmt, *ast.SelectStmt, *ast.RangeStmt, *ast.GoStmt:
			found = true
		case *ast.UnaryExpr:
			found = found || n.Op == token.ARROW
		case *ast.CallExpr:
			found = found || !w.info.Types[n.Fun].IsType()
		case *ast.Ident:
			within := w.functions[len(w.functions)-1]
			v, isVariable := w.info.Uses[n].(*types.Var)
			found = found || isVariable && (v.Pos() < within.Pos() || v.Pos() >= within.End())
		}
		return !found
	})
	return found
}
