package stateful

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"

	"pgregory.net/rapid"

	"github.com/routebench/routebench/internal/check/values"
	"github.com/routebench/routebench/internal/instrument/probe"
)

// Typed is an argument of any type. Its values are made from their numbers and kept, so that a timed call only looks one
// up. Those that a file has spelt out get the numbers from -1 down.
type Typed[T any] struct {
	sort Sort
	make func(n int) T
	// isFlat is set if a value can be shared. Otherwise each call that is checked gets a new one: what an implementation
	// did to it would be done to the model's too.
	isFlat, fromGenerator bool

	made, spelt atomic.Pointer[[]T]
	mu          sync.Mutex
	numberOf    map[string]int
}

// NewTyped makes an argument whose values a function gives.
func NewTyped[T any](sort Sort, value func(n int) T) *Typed[T] {
	unwatched := func(n int) (made T) {
		probe.Aside(func() { made = value(n) })
		return made
	}
	t := &Typed[T]{sort: sort, make: unwatched, isFlat: values.IsFlat[T](), numberOf: make(map[string]int)}
	t.made.Store(new([]T))
	t.spelt.Store(new([]T))
	return t
}

// Of gives a call's next argument.
func (t *Typed[T]) Of(a *Args) T {
	n := a.next(t.sort, 0, t)
	if made := *t.made.Load(); uint(n) < uint(len(made)) && (a.isTimed || t.isFlat) {
		return made[n]
	}
	return t.at(n)
}

func (t *Typed[T]) at(n int) T {
	switch {
	case n < 0:
		return (*t.spelt.Load())[-1-n]
	case !t.isFlat:
		return t.make(n)
	}
	t.prepare(n)
	return (*t.made.Load())[n]
}

func (t *Typed[T]) prepare(n int) {
	if n < len(*t.made.Load()) {
		return
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	made := *t.made.Load()
	for len(made) <= n {
		made = append(made, t.make(len(made)))
	}
	t.made.Store(&made)
}

func (t *Typed[T]) isDrawn() bool { return t.fromGenerator }

func (t *Typed[T]) compare(a, b int) int {
	return cmp.Or(values.Compare(t.at(a), t.at(b)), cmp.Compare(a, b))
}

// text is a Go literal if the type has those. Any other value has its number in a comment, by which it is read back.
func (t *Typed[T]) text(n int) string {
	value := t.at(n)
	if literal, ok := values.Literal(value); ok {
		return literal
	}
	return fmt.Sprintf("%s /*%d*/", values.Show(value), n)
}

func (t *Typed[T]) read(text, number string) (int, error) {
	if _, hasLiterals := values.Literal(*new(T)); hasLiterals {
		return t.spell(text)
	}
	n, err := strconv.Atoi(cmp.Or(number, text))
	if err != nil || n < 0 || n > largestSize {
		return 0, errors.New("is neither the number of a value, nor a value with its number, as in T{} /*3*/")
	}
	if now := values.Show(t.make(n)); number != "" && !slices.Equal(strings.Fields(now), strings.Fields(text)) {
		return 0, fmt.Errorf("cannot be made again: the value %d is now %s", n, now)
	}
	return n, nil
}

// spell gives a literal a number, which is the same each time.
func (t *Typed[T]) spell(literal string) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.numberOf[literal] == 0 {
		value, err := values.ParseLiteral[T](literal)
		if err != nil {
			return 0, err
		}
		spelt := append(*t.spelt.Load(), value)
		t.spelt.Store(&spelt)
		t.numberOf[literal] = -len(spelt)
	}
	return t.numberOf[literal], nil
}

// NewDrawn makes an argument whose values a generator gives.
func NewDrawn[T any](sort Sort, g *rapid.Generator[T]) *Typed[T] {
	e := &examples[T]{Generator: g, seen: make(map[string]bool)}
	t := NewTyped(sort, e.nth)
	t.fromGenerator = true
	return t
}

// examples are a generator's values, each different from those before it for as long as it has new ones to give. The
// first simplestFirst are in the order of their lengths, so that lowering a number shrinks its value.
type examples[T any] struct {
	*rapid.Generator[T]
	mu    sync.Mutex
	seeds []int
	seen  map[string]bool
	// tried counts the seeds, and misses those in a row that gave nothing new.
	tried, misses int
}

const simplestFirst, mostMisses = 1024, 200

func (e *examples[T]) nth(n int) T { return e.Example(e.seedOf(n)) }

func (e *examples[T]) seedOf(n int) int {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.tried == 0 {
		e.find(simplestFirst)
		lengths := make(map[int]int)
		for _, seed := range e.seeds {
			lengths[seed] = len(values.Show(e.Example(seed)))
		}
		slices.SortStableFunc(e.seeds, func(a, b int) int { return lengths[a] - lengths[b] })
	}
	e.find(n + 1)
	return e.seeds[n%len(e.seeds)]
}

func (e *examples[T]) find(count int) {
	for ; len(e.seeds) < count && e.misses < mostMisses; e.tried++ {
		if text := values.Show(e.Example(e.tried)); e.seen[text] {
			e.misses++
		} else {
			e.seen[text], e.seeds, e.misses = true, append(e.seeds, e.tried), 0
		}
	}
}
