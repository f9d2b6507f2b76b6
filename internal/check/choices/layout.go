package choices

import (
	"errors"
	"hash/maphash"
	"math"
	"reflect"
	"slices"
	"strings"

	"pgregory.net/rapid"
)

// A search that sorts numbers or repeats elements must know which words are which, and for thousands of cases a second.
// rapid can record that for its own shrinker, but does not offer it. This file turns the recording on and reads it, by
// reflection. It is all that depends on rapid's insides, and CanLayOut says whether those are as it expects.

// A Layout is the words of a case, and what they stand for.
type Layout struct {
	Words   Words
	Lists   []List
	Columns []Column
}

// A Place is where in a generator something is drawn. All elements of a list have the same.
type Place uint64

// A List has the first word of each element, and then the word that ends it.
type List struct {
	Place  Place
	Starts []int
	// IsInner marks one within an element of another.
	IsInner bool
}

// Len counts its elements.
func (l List) Len() int { return len(l.Starts) - 1 }

// A Column is all the numbers of one place, such as the first of each pair in a list.
type Column struct {
	Place Place
	Cells []Cell
	// IsShuffle marks the swaps of rapid.Permutation, which is Fisher and Yates's shuffle.
	IsShuffle bool
}

// A Cell has the words of one number: a coin for its sign, a word for its width in bits, and its amount. The first two may be -1.
type Cell struct{ sign, width, amount int }

// A Range is the numbers that a column can hold, counted from its generator's simplest.
type Range struct{ Low, High int64 }

const (
	// Heads is a coin that says yes, at any odds.
	Heads = math.MaxUint64
	// largestAmount is what wideSwitch leaves room for.
	largestAmount = 1<<53 - 1
)

// Get reads a cell.
func (w Words) Get(c Cell, r Range) int64 {
	amount := int64(min(w[c.amount], uint64(r.High)))
	if r.Low < 0 && c.sign >= 0 && w[c.sign] > highestSwitch/2 {
		return -amount - 1
	}
	return amount
}

// Set writes a cell, with the nearest value that is in its range.
func (w Words) Set(c Cell, r Range, value int64) {
	coin := uint64(0)
	if value = min(max(value, r.Low), r.High); value < 0 {
		coin, value = Heads, -value-1
	}
	if w[c.amount] = uint64(value); c.width >= 0 {
		w[c.width] = wideSwitch
	}
	if c.sign >= 0 {
		w[c.sign] = coin
	}
}

// A group is a run of words that one step of a generator has read.
type group struct {
	begin, end int
	label      string
	isRefused  bool
}

// The labels of rapid's groups.
const widthLabel, amountLabel, coinLabel, elementLabel, shuffleLabel = "bias", "intbits", "coinflip", "@repeat", "permute@repeat"

func streamOf(t *rapid.T) reflect.Value {
	return reflect.ValueOf(t).Elem().FieldByName("s").Elem().Elem()
}

// DrawWhole is Draw that also counts the words which it has read. Up to so many zeros follow them.
func DrawWhole[C any](g *rapid.Generator[C], from Words, zeros int) (c C, read int, ok bool) {
	feed(from, zeros, func(t *rapid.T) {
		c = g.Draw(t, "case")
		read, ok = len(from)+zeros-streamOf(t).FieldByName("buf").Len(), true
	})
	return c, read, ok
}

// record gives what has been read even if the draw has failed.
func record[C any](g *rapid.Generator[C], from Words) (read Words, groups []group, ok bool) {
	var stream reflect.Value
	feed(from, spareZeros, func(t *rapid.T) {
		stream = streamOf(t)
		*(*bool)(stream.FieldByName("persist").Addr().UnsafePointer()) = true
		g.Draw(t, "case")
		ok = true
	})
	if stream.IsValid() {
		data, all := stream.FieldByName("data"), stream.FieldByName("groups")
		read, groups = make(Words, data.Len()), make([]group, all.Len())
		for i := range read {
			read[i] = data.Index(i).Uint()
		}
		field := func(name string) int { f, _ := all.Type().Elem().FieldByName(name); return f.Index[0] }
		begin, end, label, discard := field("begin"), field("end"), field("label"), field("discard")
		for i := range groups {
			v := all.Index(i)
			groups[i] = group{int(v.Field(begin).Int()), int(v.Field(end).Int()), v.Field(label).String(), v.Field(discard).Bool()}
		}
	}
	return read, groups, ok
}

// CanLayOut tries a simple generator.
func CanLayOut() error {
	if l, ok := LayOut(rapid.SliceOf(rapid.Int()), Words{Heads, 0, 0, 0, 0}); !ok || len(l.Lists) != 1 || len(l.Columns) != 1 || l.Columns[0].Cells[0] != (Cell{1, 2, 3}) {
		return errors.New("it does not know the insides of this version of pgregory.net/rapid")
	}
	return nil
}

// LayOut leaves out the words that the generator has refused, as it does a number beyond its range.
func LayOut[C any](g *rapid.Generator[C], from Words) (Layout, bool) {
	const mostPasses = 3
	for range mostPasses {
		read, groups, ok := record(g, from)
		if !ok {
			break
		}
		from = nil
		kept := 0
		for _, refused := range groups {
			if refused.isRefused && refused.begin >= kept {
				from, kept = append(from, read[kept:refused.begin]...), refused.end
			}
		}
		if from = append(from, read[kept:]...); kept == 0 {
			l := &layer{Layout: Layout{Words: read}, groups: groups, columns: make(map[Place]int)}
			l.visit(0, 0, false)
			return l.Layout, true
		}
	}
	return Layout{}, false
}

// A layer goes through groups, which come in the order in which they begin.
type layer struct {
	Layout
	groups  []group
	columns map[Place]int
}

var placeSeed = maphash.MakeSeed()

func (p Place) below(ordinal int) Place {
	return Place(maphash.Comparable(placeSeed, [2]uint64{uint64(p), uint64(ordinal)}))
}

func (l *layer) childrenOf(parent int) (children []int) {
	for i, from := parent+1, 0; i < len(l.groups) && l.groups[i].begin < l.groups[parent].end; i++ {
		if l.groups[i].begin >= from {
			children, from = append(children, i), l.groups[i].end
		}
	}
	return children
}

func (l *layer) visit(at int, place Place, isInner bool) {
	// With more children than mostFields it is a loop, which has drawn its count first.
	const mostFields = 8
	g, children := l.groups[at], l.childrenOf(at)
	if children == nil && g.end == g.begin+1 && g.label != widthLabel && g.label != coinLabel { // such as a Bool
		l.add(place, Cell{-1, -1, g.begin})
	}
	list := List{Place: place, IsInner: isInner}
	is := func(i int, label string) bool { return i >= 0 && l.groups[children[i]].label == label }
	for i, child := range children {
		switch begin := l.groups[child].begin; {
		case strings.HasSuffix(l.groups[child].label, elementLabel):
			list.Starts, l.Words[begin] = append(list.Starts, begin), Heads
			if l.visit(child, place.below(0), true); l.groups[child].label == shuffleLabel && l.groups[child].end > begin+1 {
				l.Columns[len(l.Columns)-1].IsShuffle = true
			}
		case is(i, amountLabel) && is(i-1, widthLabel) && is(i-2, coinLabel) && !strings.HasSuffix(g.label, elementLabel):
			l.add(place.below(i), Cell{begin - 2, begin - 1, begin})
		case is(i, amountLabel) && is(i-1, widthLabel):
			l.add(place.below(i), Cell{-1, begin - 1, begin})
		case len(children) > mostFields:
			l.visit(child, place.below(min(i, 1)), isInner)
		default:
			l.visit(child, place.below(i), isInner)
		}
	}
	if list.Starts != nil {
		l.Words[list.Starts[list.Len()]], l.Lists = 0, append(l.Lists, list)
	}
}

func (l *layer) add(place Place, c Cell) {
	i, isKnown := l.columns[place]
	if !isKnown {
		i, l.Columns = len(l.Columns), append(l.Columns, Column{Place: place})
		l.columns[place] = i
	}
	l.Columns[i].Cells = append(l.Columns[i].Cells, c)
}

// RangeOf finds that of a cell by experiment: which amounts its generator takes as they are, and whether its sign
// counts. It starts from the range that is known, since one may depend on what was drawn before it.
func RangeOf[C any](g *rapid.Generator[C], from Words, c Cell, r Range) Range {
	with := func(value int64) Words {
		words := slices.Clone(from)
		words.Set(c, Range{-largestAmount, largestAmount}, value)
		return words
	}
	takes := func(amount int64) bool {
		read, groups, _ := record(g, with(amount))
		isRefused := slices.ContainsFunc(groups, func(g group) bool { return g.isRefused && g.begin == c.amount && g.label == amountLabel })
		return len(read) > c.amount && read[c.amount] == uint64(amount) && !isRefused
	}
	if r.High == largestAmount || !takes(r.High+1) {
		return r
	}
	if takes(largestAmount) {
		r.High = largestAmount
	}
	for beyond := int64(largestAmount + 1); beyond-r.High > 1; {
		if next := min(r.High+(beyond-r.High)/2, 2*r.High+1); takes(next) {
			r.High = next
		} else {
			beyond = next
		}
	}
	positive, _ := Draw(g, with(0))
	if negative, ok := Draw(g, with(-1)); ok && !same(positive, negative) {
		r.Low = -r.High - 1
	}
	return r
}
