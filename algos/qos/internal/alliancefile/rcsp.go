package alliancefile

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/routebench/routebench/algos/internal/chunks"
	"github.com/routebench/routebench/internal/base/textio"
)

// numbers reads a file as one stream of numbers. After an error it gives zeros.
type numbers struct {
	*reader
	next int
	err  error
}

func (n *numbers) advance(what string) bool {
	for n.err == nil && n.next == len(n.Cells) {
		n.next = 0
		if !n.nextWords() {
			n.err = fmt.Errorf("the file is cut off: it ends where %s should be", what)
		}
	}
	n.next++
	return n.err == nil
}

func (n *numbers) amount(what string) (x float64) {
	if n.advance(what) {
		x, n.err = n.Amount(n.Cells[n.next-1], what)
	}
	return x
}

func (n *numbers) whole(what string, least, most uint64) (x uint64) {
	if n.advance(what) {
		x, n.err = wholeNumber(n.Cells[n.next-1], what, least, most)
	}
	return x
}

func wholeNumber(field []byte, what string, least, most uint64) (uint64, error) {
	x, ok := textio.Uint(field)
	switch {
	case ok && x > most && most == maxElements:
		return 0, fmt.Errorf("%s is %s, past the limit of 10 million", what, field)
	case !ok || x < least || x > most:
		return 0, fmt.Errorf("%s must be a whole number from %d to %d, not %s", what, least, most, textio.Quote(field))
	}
	return x, nil
}

func (r *reader) vertex(number uint64) AS {
	var digits [20]byte
	v, _ := r.as(strconv.AppendUint(digits[:0], number, 10)) // it is within the limit on ASes
	return v
}

func startsRCSP(rows []textio.Row) bool {
	words := wordsOf(rows[0])
	return len(words) == 3 && !slices.ContainsFunc(words, func(word []byte) bool {
		_, ok := textio.Uint(word)
		return !ok
	})
}

// readRCSP reads OR-Library's format. What a vertex uses is added to the arcs into it,
// and what the first uses to those out of it. The metrics are named r1, r2 and so on.
func (r *reader) readRCSP() error {
	r.nextWords()
	in := numbers{reader: r}
	n, m, k := in.whole("the number of vertices", 1, maxASes), in.whole(
		"the number of arcs",
		0,
		maxElements,
	), int(in.whole("the number of resources", 0, maxElements))
	for i := 0; i < k && in.err == nil; i++ {
		if in.amount("a lower limit") > 0 {
			return errors.New("a lower limit is not zero; only upper limits are supported")
		}
	}
	request := &r.file
	for i := 0; i < k && in.err == nil; i++ {
		request.Limits, r.file.Metrics = append(request.Limits, in.amount("an upper limit")), append(r.file.Metrics, fmt.Sprint("r", i+1))
	}
	var atVertex chunks.List[float64]
	for atVertex.Len() < int(n)*k && in.err == nil {
		atVertex.Append(in.amount("a vertex's amount"))
	}
	if in.err != nil {
		return in.err
	}
	request.From, request.To = r.vertex(1), []AS{r.vertex(n)}
	amounts := make([]float64, k)
	for range m {
		from, to, cost := in.whole("an arc's start", 1, n), in.whole("an arc's end", 1, n), in.amount("the cost")
		for i := 0; i < k && in.err == nil; i++ {
			amounts[i] = in.amount("an arc's amount") + atVertex.At(int(to-1)*k+i)
			if from == 1 {
				amounts[i] += atVertex.At(i)
			}
		}
		if in.err != nil {
			return in.err
		}
		if err := r.add(Element{Anyone, r.vertex(from), r.vertex(to), cost, inf}, amounts); err != nil {
			return err
		}
	}
	if in.advance("nothing") {
		return fmt.Errorf("the file goes on after the %d arcs that it declares", m)
	}
	return nil
}
