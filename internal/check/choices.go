package check

import (
	"encoding/binary"
	"iter"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

// A rapid generator is a function of a sequence of random words, and lower words give
// simpler values: shorter lists, smaller numbers. So any case can be shrunk without knowing
// its type, by deleting and lowering those words and drawing again (MacIver and Donaldson,
// "Test-Case Reduction via Test-Case Generation", 2020).

// choices are the words that a generator reads. Zeros follow them.
type choices []uint64

const (
	wordSize = 8
	// spareZeros let a generator finish after a deletion has shifted what it reads.
	spareZeros = 256
	// Random choices start at fewestChoices, and are doubled until they are enough.
	fewestChoices, mostChoices = 1 << 9, 1 << 22
)

func choicesOf(data []byte) (words choices) {
	for ; len(data) >= wordSize; data = data[wordSize:] {
		words = append(words, binary.LittleEndian.Uint64(data))
	}
	return words
}

// draw reports false if the choices run out, or fail the generator's filters.
func draw[C any](g *rapid.Generator[C], from choices) (c C, ok bool) {
	return drawExactly(g, slices.Concat(from, make(choices, spareZeros)))
}

// drawExactly goes through rapid.MakeFuzz, the only way to give rapid its words. That
// wants a test to report to, and ends its goroutine to skip one. So it gets a blank
// test and a goroutine of its own, which is left as soon as the value is there.
func drawExactly[C any](g *rapid.Generator[C], from choices) (c C, ok bool) {
	data := make([]byte, 0, wordSize*len(from))
	for _, word := range from {
		data = binary.LittleEndian.AppendUint64(data, word)
	}
	capture := rapid.Custom(func(t *rapid.T) bool {
		c = g.Draw(t, "case")
		ok = true
		runtime.Goexit()
		return true
	})
	done := make(chan struct{})
	go func() {
		defer close(done)
		rapid.MakeFuzz(func(t *rapid.T) { capture.Draw(t, "") })(new(testing.T), data)
	}()
	<-done
	return c, ok
}

// randomChoices are enough for one case.
func randomChoices[C any](g *rapid.Generator[C], r *rand.Rand) choices {
	for count := fewestChoices; count <= mostChoices; count *= 2 {
		words := make(choices, count)
		for i := range words {
			words[i] = r.Uint64()
		}
		if _, ok := drawExactly(g, words); ok {
			return words
		}
	}
	g.Example() // which panics with the cause, if it has one
	panic("props: the generator of cases gives none")
}

// simpler yields choices that are shorter, or as long and lower.
func (c choices) simpler() iter.Seq[choices] {
	return func(yield func(choices) bool) {
		for _, candidates := range []iter.Seq[choices]{c.truncations(), c.deletions(), c.lowerings()} {
			for candidate := range candidates {
				if !yield(candidate) {
					return
				}
			}
		}
	}
}

// truncations drop the words at the end, most of which were never read.
func (c choices) truncations() iter.Seq[choices] {
	return func(yield func(choices) bool) {
		for dropped := len(c); dropped > 0; dropped /= 2 {
			if !yield(c[:len(c)-dropped]) {
				return
			}
		}
	}
}

// deletions drop runs of words. An item of a list takes a few, and may start anywhere.
func (c choices) deletions() iter.Seq[choices] {
	const longestItem = 16
	return func(yield func(choices) bool) {
		for length := min(len(c), longestItem); length > 0; length-- {
			for from := 0; from+length <= len(c); from++ {
				if !yield(slices.Concat(c[:from], c[from+length:])) {
					return
				}
			}
		}
	}
}

// lowerings make one word smaller. A generator reads only as many of a word's low bits as it needs, so halving the
// word may raise the value drawn. The candidates therefore include the word cut to each usual width.
func (c choices) lowerings() iter.Seq[choices] {
	const floatBits = 53 // which a coin or a length reads
	return func(yield func(choices) bool) {
		for i, word := range c {
			for _, lower := range []uint64{0, 1, word % (1 << 4), word % (1 << 8), word % (1 << 32), word % (1 << floatBits), word / 2, word - word/8 - 1} {
				if lower >= word {
					continue
				}
				candidate := slices.Clone(c)
				candidate[i] = lower
				if !yield(candidate) {
					return
				}
			}
		}
	}
}
