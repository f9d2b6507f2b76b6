package check

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/routebench/routebench/internal/check/choices"
)

// An origin says how to make a case again: from what, with which numbers, and then which of Smaller's cases to take in turn.
type origin struct {
	source  source
	numbers []uint64
	smaller []uint64
}

type source string

const (
	fromNowhere source = ""
	fromChoices source = "choices" // the words of Rules.Cases
	fromSmall   source = "small"   // the arguments of Rules.Small
	fromLarge   source = "large"   // a shape's index, a size and a seed
	fromBytes   source = "bytes"   // those of Rules.Decode

	thenSmaller = " then"
)

func (o origin) String() string {
	if o.source == fromNowhere {
		return "no generator"
	}
	text := string(o.source) + inHex(o.numbers)
	if o.smaller != nil {
		text += thenSmaller + inHex(o.smaller)
	}
	return text
}

func inHex(numbers []uint64) string {
	var b strings.Builder
	for _, n := range numbers {
		fmt.Fprintf(&b, " %x", n)
	}
	return b.String()
}

func fromHex(text string) (numbers []uint64, err error) {
	for word := range strings.FieldsSeq(text) {
		n, err := strconv.ParseUint(word, 16, 64)
		if err != nil {
			return nil, fmt.Errorf("%q is no hexadecimal number", word)
		}
		numbers = append(numbers, n)
	}
	return numbers, nil
}

var errOtherRules = errors.New("the problem's generators no longer give it")

// redrawn makes a case from the text of its origin, within the limits as it was when it was saved.
func (r Rules[F, C]) redrawn(text string, limits string) (in input[C], err error) {
	if strings.TrimSpace(text) == (origin{}).String() {
		return in, errors.New("it has parts that its text cannot give back, and no generator drew it; run the workload on which it failed")
	}
	start, steps, _ := strings.Cut(text, thenSmaller)
	from, rest, _ := strings.Cut(strings.TrimSpace(start), " ")
	numbers, err := fromHex(rest)
	if err != nil {
		return in, err
	}
	smaller, err := fromHex(steps)
	if err != nil {
		return in, err
	}
	in, ok := r.fromSource(source(from), numbers)
	for ; ok; smaller = smaller[1:] {
		if in, _ = r.within(in, limits); len(smaller) == 0 {
			return in, nil
		}
		var c C
		if c, ok = r.nthSmaller(in, int(smaller[0])); ok {
			in = r.smallerOf(in, int(smaller[0]), c)
		}
	}
	return in, errOtherRules
}

func (r Rules[F, C]) fromSource(from source, n []uint64) (in input[C], ok bool) {
	switch {
	case from == fromChoices && r.Cases != nil:
		_, ok = choices.Draw(r.Cases, n)
		return r.drawn(n), ok
	case from == fromSmall && r.Small != nil && len(n) == 2:
		return r.small(int(n[0]), int(n[1])), true
	case from == fromLarge && len(n) == 3 && n[0] < uint64(len(r.Large)) && slices.Contains(r.Large[n[0]].Sizes, int(n[1])):
		return r.large(largeCase{int(n[0]), int(n[1])}, int(n[2])), true
	case from == fromBytes && r.Decode != nil:
		data := make([]byte, len(n))
		for i, b := range n {
			data[i] = byte(b)
		}
		return r.decoded(data)
	}
	return in, false
}
