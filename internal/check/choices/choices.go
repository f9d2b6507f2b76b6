// Package choices shrinks whatever a rapid generator draws, without knowing its type.
//
// A generator is a function of a sequence of random words, and fewer or lower words give simpler values: shorter
// lists, smaller numbers. So a case is shrunk by editing those words and drawing again, and the result is always
// something that the generator could give (MacIver and Donaldson, "Test-Case Reduction via Test-Case Generation",
// 2020). The passes follow those that they describe for Hypothesis.
//
// rapid does not tell which words made which part of a value. outline.go finds that out by experiment. reduce.go says
// when one case is simpler than another, structure.go deletes and moves parts, and amounts.go lowers numbers.
package choices

import (
	"encoding/binary"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

// Words are what a generator reads. Zeros follow them.
type Words []uint64

const (
	wordSize = 8
	// spareZeros let a generator finish after a deletion has shifted what it reads.
	spareZeros = 256
	// Random words start at fewestWords, and are doubled until they are enough.
	fewestWords, mostWords = 1 << 9, 1 << 22
)

// FromBytes takes a fuzzer's bytes as words.
func FromBytes(data []byte) (words Words) {
	for ; len(data) >= wordSize; data = data[wordSize:] {
		words = append(words, binary.LittleEndian.Uint64(data))
	}
	return words
}

// Draw reports false if the words run out, or fail the generator's filters.
func Draw[C any](g *rapid.Generator[C], from Words) (c C, ok bool) {
	return drawWith(g, from, spareZeros)
}

// DrawExactly also reports false if the generator wants more than these words.
func DrawExactly[C any](g *rapid.Generator[C], from Words) (c C, ok bool) {
	return drawWith(g, from, 0)
}

// Trim gives the words that a generator reads of some, with the zeros that it reads after them.
func Trim[C any](g *rapid.Generator[C], from Words) Words {
	_, read, _ := drawAndTrim(g, from, spareZeros)
	return read
}

func drawWith[C any](g *rapid.Generator[C], from Words, zeros int) (c C, ok bool) {
	feed(from, zeros, func(t *rapid.T) { c, ok = g.Draw(t, "case"), true })
	return c, ok
}

// drawAndTrim also gives exactly the words that were read. It counts the others by tossing a coin with each.
func drawAndTrim[C any](g *rapid.Generator[C], from Words, zeros int) (c C, read Words, ok bool) {
	count := len(from) + zeros
	feed(from, zeros, func(t *rapid.T) {
		c, ok = g.Draw(t, "case"), true
		for ; count > 0; count-- { // which rapid ends with a panic, once the words run out
			coin.Draw(t, "")
		}
	})
	if !ok {
		return c, nil, false
	}
	read = make(Words, count)
	copy(read, from)
	return c, read, true
}

var coin = rapid.Bool()

// feed goes through rapid.MakeFuzz, the only way to give rapid its words. That wants a test to report to, and ends
// its goroutine to skip one. So it gets a blank test and a goroutine of its own, which is left before any report.
func feed(from Words, zeros int, use func(*rapid.T)) {
	data := make([]byte, wordSize*(len(from)+zeros))
	for i, word := range from {
		binary.LittleEndian.PutUint64(data[wordSize*i:], word)
	}
	once := rapid.Custom(func(t *rapid.T) bool {
		defer func() {
			_ = recover() // a draw that failed has set nothing
			runtime.Goexit()
		}()
		use(t)
		return true
	})
	done := make(chan struct{})
	go func() {
		defer close(done)
		rapid.MakeFuzz(func(t *rapid.T) { once.Draw(t, "") })(new(testing.T), data)
	}()
	<-done
}

// Random gives one random case with its words, and some more that it has not read.
func Random[C any](g *rapid.Generator[C], r *rand.Rand) (C, Words) {
	for count := fewestWords; count <= mostWords; count *= 2 {
		words := make(Words, count)
		for i := range words {
			words[i] = r.Uint64()
		}
		for range triesOfEachLength { // a filter may refuse the first
			if c, ok := drawWith(g, words, 0); ok {
				return c, words
			}
			r.Shuffle(len(words), func(i, j int) { words[i], words[j] = words[j], words[i] })
		}
	}
	g.Example() // which panics with the cause, if it has one
	panic("props: the generator of cases gives none")
}

const triesOfEachLength = 5

// Pooled is Random for a case whose words are all from a few random ones, or zero. It is then short and has few
// different parts, as the pattern "a*a" and the name "a" have.
func Pooled[C any](g *rapid.Generator[C], r *rand.Rand) (C, Words) {
	const zeros, fewestOthers, mostOthers = 2, 2, 8
	pool := make(Words, zeros+fewestOthers+r.IntN(1+mostOthers-fewestOthers))
	for i := range pool[zeros:] {
		pool[i] = r.Uint64()
	}
	words := make(Words, fewestWords)
	for i := range words {
		words[i] = pool[r.IntN(len(pool))]
	}
	if c, ok := drawWith(g, words, 0); ok {
		return c, words
	}
	return Random(g, r)
}

// Repeating gives the words of a random case in which one number is a copy of another, or nearly, perhaps with what
// comes before it. Many bugs need two equal or neighbouring values, which independent draws from a wide range almost
// never are.
func Repeating[C any](g *rapid.Generator[C], r *rand.Rand) Words {
	const probes, wordsOfNumber, longestCopy, farthestNudge = 16, 3, 16, 4
	_, words := Random(g, r)
	original, words, _ := drawAndTrim(g, words, 0)
	var amounts []int
	for _, i := range r.Perm(len(words))[:min(len(words), probes)] {
		if c, ok := Draw(g, words.with(i, words[i]^1)); ok && !same(c, original) {
			if amounts = append(amounts, i); len(amounts) == 2 {
				break
			}
		}
	}
	if len(amounts) < 2 {
		return words
	}
	from, to := amounts[0], amounts[1]
	length := min([]int{wordsOfNumber, 1 + r.IntN(longestCopy)}[r.IntN(2)], from+1, to+1, max(from-to, to-from))
	edited := slices.Clone(words)
	copy(edited[to+1-length:], words[from+1-length:from+1])
	nudge := uint64(1 + r.IntN(1+r.IntN(farthestNudge)))
	edited[to] += []uint64{0, 0, nudge, -nudge}[r.IntN(4)]
	if _, read, ok := drawAndTrim(g, edited, 0); ok {
		return read
	}
	return words
}
