package instrument

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"slices"
	"strconv"
	"strings"
)

// A search by coverage gets stuck at a condition that chance does not meet. So it is told the constants of each statement,
// and both sides of each comparison, and each further part of a condition counts as a statement.
//
//	if len(s) > 3 && s[0] == 'x' {    if _rbNumber(len(s), 3) > 3 && _rbZero(&_rbSites[4]) == 0 && _rbNumber(s[0], 120) == 'x' {

// literals lists the constant integers and strings in a statement, outside its blocks, one to a line.
func (w *rewriter) literals(root ast.Node) string {
	const mostLiterals = 64
	var all []string
	var visit func(n ast.Node) bool
	visit = func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.BlockStmt:
			for _, s := range n.List {
				if clause, ok := s.(*ast.CaseClause); ok {
					for _, x := range clause.List {
						ast.Inspect(x, visit)
					}
				}
			}
			return false
		case ast.Expr:
			if literal := w.literal(n); literal != "" && len(all) < mostLiterals && !slices.Contains(all, literal) {
				all = append(all, literal)
			}
			return w.info.Types[n].Value == nil
		}
		return true
	}
	ast.Inspect(root, visit)
	return strings.Join(all, "\n")
}

// literal is empty for what is no constant integer or short string.
func (w *rewriter) literal(x ast.Expr) string {
	const longest = 64
	switch value := w.info.Types[x].Value; {
	case value == nil:
	case value.Kind() == constant.String && len(constant.StringVal(value)) <= longest:
		return strconv.Quote(constant.StringVal(value))
	case value.Kind() == constant.Int:
		if n, isExact := constant.Int64Val(value); isExact {
			return strconv.FormatInt(n, 10)
		}
	}
	return ""
}

func (w *rewriter) enterBinary(n *ast.BinaryExpr) {
	switch {
	case len(w.functions) == 0 || w.info.Types[n].Value != nil:
	case n.Op == token.LAND:
		w.insert(n.Y.Pos(), "_rbZero(%s) == 0 && ", w.site(n.Y.Pos(), n.Y, w.isShared(n.Y), true))
	case n.Op == token.LOR:
		w.insert(n.Y.Pos(), "_rbZero(%s) != 0 || ", w.site(n.Y.Pos(), n.Y, w.isShared(n.Y), true))
	case n.Op.Precedence() == token.EQL.Precedence():
		if !w.noteComparison(n.X, n.Y) {
			w.noteComparison(n.Y, n.X)
		}
	}
}

func (w *rewriter) enterSwitch(n *ast.SwitchStmt) {
	const mostCases = 32
	count := 0
	for _, s := range n.Body.List {
		for _, x := range s.(*ast.CaseClause).List {
			if n.Tag != nil && count < mostCases && w.literal(x) != "" && w.noteComparison(n.Tag, x) {
				count++
			}
		}
	}
}

// noteComparison passes x through a function that notes it beside want, if that is a constant or a variable, and so can
// be written twice.
func (w *rewriter) noteComparison(x, want ast.Expr) bool {
	tv, wanted := w.info.Types[x], w.literal(want)
	if name, ok := want.(*ast.Ident); ok && wanted == "" && w.info.Types[want].Value == nil && !w.isShared(name) {
		wanted = name.Name
	}
	// A shift of a constant takes its type from what it is compared with.
	if wanted == "" || tv.Value != nil || tv.Type == nil || hasShiftedConstant(w.info, x) {
		return false
	}
	kind, ok := tv.Type.Underlying().(*types.Basic)
	other, isBasic := w.info.Types[want].Type.Underlying().(*types.Basic)
	switch {
	case !ok || !isBasic:
		return false
	case kind.Info()&other.Info()&types.IsInteger != 0:
		w.wrap(x, "_rbNumber(", ", _rbInt("+wanted+"))")
	case kind.Info()&other.Info()&types.IsString != 0:
		w.wrap(x, "_rbText(", ", _rbString("+wanted+"))")
	default:
		return false
	}
	return true
}

func hasShiftedConstant(info *types.Info, x ast.Expr) (found bool) {
	ast.Inspect(x, func(n ast.Node) bool {
		shift, ok := n.(*ast.BinaryExpr)
		found = found || ok && (shift.Op == token.SHL || shift.Op == token.SHR) && info.Types[shift.X].Value != nil
		return !found
	})
	return found
}
