// Package algos describes the implementations that routebench compares. Each
// problem has a package below this one, which lists its own with Impls.
package algos

// Impl is one implementation of the problem whose factory type is F.
type Impl[F any] struct {
	// Name is what --impl takes. It has no spaces, commas or slashes.
	Name string
	// About says in one line what it is.
	About string
	// Time and Memory are the growth that it claims.
	Time, Memory Growth
	// KnownWrong, if not empty, says why it is wrong. The checker must then
	// refute it, and it is never ranked.
	KnownWrong string
	// VariantOf, if not empty, names the implementation that it is a form of, for some other processor. It is checked
	// like any other, and timed only where --impl names it.
	VariantOf string
	// New is the implementation itself.
	New F
	// Assumes declares the inputs that it does not take.
	Assumes Limits
}

// Growth is a claim about cost as inputs grow. The zero Growth claims nothing.
type Growth struct {
	// Formula is the claim as a textbook gives it, such as "O(V+E)".
	Formula string `json:"formula"`
	// Exponent is the power of the input's size that Formula comes to on sparse
	// inputs, logarithms aside: 1 for linear, 2 for quadratic.
	Exponent float64 `json:"exponent"`
}

// Constant claims a cost that does not depend on the input's size.
func Constant(formula string) Growth { return Growth{formula, 0} }

// Linear claims a cost in proportion to the input's size.
func Linear(formula string) Growth { return Growth{formula, 1} }

// Quadratic claims a cost in proportion to the square of the input's size.
func Quadratic(formula string) Growth { return Growth{formula, 2} }
