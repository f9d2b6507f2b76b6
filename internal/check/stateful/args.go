package stateful

// Every argument is a number, which is all that drawing and shrinking need to know. A typed argument looks its value up
// by that number (typed.go).

// A Sort says how an argument's number is drawn.
type Sort int

// The sorts. Keys come from a small range, so that calls meet on them. Values mostly differ from all others.
const (
	Key Sort = iota
	Value
	bounded
)

// A param is what an operation asks for.
type param struct {
	sort Sort
	// bound is that of a bounded one.
	bound int
	// table is nil for a plain number.
	table table
}

// A table has the values of a typed argument.
type table interface {
	text(n int) string
	// read gives the number of a value's text, and of the number that the text itself names, if any.
	read(text, number string) (int, error)
	prepare(n int)
	compare(a, b int) int
	// isDrawn reports whether its values come from a generator, so that any number is worth trying.
	isDrawn() bool
}

// Args gives a call its arguments, or else notes which it asks for.
type Args struct {
	left    []int
	asked   *[]param
	isTimed bool
}

// Key gives the next argument, which is a key.
func (a *Args) Key() int { return a.next(Key, 0, nil) }

// Value gives the next argument, which is a value.
func (a *Args) Value() int { return a.next(Value, 0, nil) }

// IntN gives the next argument, which is below n.
func (a *Args) IntN(n int) int { return a.next(bounded, max(n, 1), nil) }

func (a *Args) next(sort Sort, bound int, t table) (arg int) {
	if len(a.left) > 0 {
		arg, a.left = a.left[0], a.left[1:]
	} else if a.asked != nil {
		*a.asked = append(*a.asked, param{sort, bound, t})
	}
	return arg
}
