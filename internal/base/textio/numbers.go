package textio

import (
	"bytes"
	"errors"
	"fmt"
	"iter"
	"math"
	"strconv"
	"strings"
)

// Uint reads a whole number in decimal. Values past 2^40 read as 2^40, which is
// past every limit.
func Uint(field []byte) (n uint64, ok bool) {
	for _, c := range field {
		if c-'0' > 9 {
			return 0, false
		}
		n = min(n*10+uint64(c-'0'), 1<<40)
	}
	return n, len(field) > 0
}

func trimAS(field []byte) []byte {
	if len(field) > 2 && field[0]|0x20 == 'a' && field[1]|0x20 == 's' {
		return bytes.TrimLeft(field[2:], " ")
	}
	return field
}

// isWholeDecimal reports whether a cell is a whole number as a data frame saves it, such as 3356.0.
func isWholeDecimal(cell []byte) bool {
	whole, ok := bytes.CutSuffix(bytes.TrimPrefix(cell, []byte("-")), []byte(".0"))
	if ok {
		_, ok = Uint(whole)
	}
	return ok
}

// mayBeGrouped reports whether a cell could be a number with a point between its thousands, such as 64.496.
func mayBeGrouped(cell []byte) bool {
	const group = 3
	before, after, _ := bytes.Cut(cell, []byte("."))
	_, isNumber := Uint(before)
	return isNumber && len(before) <= group && len(after) == group
}

// ErrTwoReadings marks an AS number such as 3356.0 or 64.496, where nothing says what its point means.
var ErrTwoReadings = errors.New("is ambiguous")

// A Notation is what a point in a file's AS numbers means.
type Notation int

const (
	unknownNotation Notation = iota
	asdot                    // 1.10 is 65546 (RFC 5396)
	decimals                 // 3356.0 is 3356
)

// NotationOf looks at some cells of a file. A fraction shows asdot, unless it could be a group of thousands. Only one
// number in 65,536 ends in ".0" there, so two such numbers without any fraction show decimals.
func NotationOf(cells iter.Seq[[]byte]) (n Notation) {
	var first []byte
	for cell := range cells {
		switch {
		case !isWholeDecimal(cell):
			if _, err := ASN(cell); err == nil && bytes.IndexByte(cell, '.') >= 0 && !mayBeGrouped(cell) {
				return asdot
			}
		case first == nil:
			first = cell
		case !bytes.Equal(cell, first):
			n = decimals
		}
	}
	return n
}

// ASN reads an AS number by itself, as a person types it for a flag, with no groups of thousands.
func ASN(cell []byte) (uint32, error) {
	notation := unknownNotation
	if mayBeGrouped(cell) {
		notation = asdot
	}
	return notation.ASN(cell)
}

// ASN reads an AS number that is written as 3356, AS3356, 1.10 or 3356.0. It learns the notation from a fraction.
func (n *Notation) ASN(cell []byte) (uint32, error) {
	number, ok := Uint(trimAS(cell))
	if !ok {
		before, after, _ := bytes.Cut(trimAS(cell), []byte("."))
		high, highOK := Uint(before)
		low, lowOK := Uint(after)
		switch number = high<<16 | low; {
		case !highOK || !lowOK || low > math.MaxUint16:
			return 0, fmt.Errorf("%s is not an AS number", Quote(cell))
		case !isWholeDecimal(cell) && *n == decimals:
			return 0, fmt.Errorf("%s %w: it is asdot, but the AS numbers above it were saved as decimals", Quote(cell), ErrTwoReadings)
		case mayBeGrouped(cell) && *n != asdot:
			return 0, fmt.Errorf("%s %w: it is AS%s%s with a point between its thousands, or AS%d in asdot; write the whole number", cell, ErrTwoReadings, before, after, number)
		case !isWholeDecimal(cell):
			*n = asdot
		case *n == decimals, high > math.MaxUint16:
			number = high
		case *n == unknownNotation:
			return 0, fmt.Errorf("%s %w: it is AS%d saved as a decimal, or AS%d in asdot; write the whole number", cell, ErrTwoReadings, high, number)
		}
	}
	if number > math.MaxUint32 {
		return 0, fmt.Errorf("AS number %s is above 4294967295", Quote(cell))
	}
	return uint32(number), nil
}

// LooksNumeric reports whether a field starts as a number or an AS number does.
func LooksNumeric(field []byte) bool {
	field = bytes.TrimLeft(trimAS(field), "+-")
	return len(field) > 0 && field[0]-'0' <= 9
}

// IsValue reports whether a word is a number, an AS number, an address or a prefix, as far as its characters tell.
func IsValue(word []byte) bool {
	const longest = 100 // a range of IPv6 addresses
	if word = trimAS(word); len(word) == 0 || len(word) > longest {
		return false
	}
	digits := "0123456789+-./,[]*"
	if bytes.Count(word, []byte(":")) > 1 {
		digits += ":abcdefABCDEF"
	}
	return len(bytes.TrimLeft(word, digits)) == 0
}

// maxAmount keeps any sum of amounts finite.
const maxAmount = 1e290

// Number reads a cell that may have a decimal comma, or a percent sign.
func Number(cell []byte) (x float64, ok bool) {
	text := bytes.TrimSpace(bytes.TrimSuffix(cell, []byte("%")))
	x, err := strconv.ParseFloat(strings.Replace(string(text), ",", ".", 1), 64)
	return x, err == nil
}

// Amount reads a cell as a finite number that is not negative. Messages call it what.
func (r *Rows) Amount(field []byte, what string) (float64, error) {
	if n, ok := Uint(field); ok && len(field) < 12 {
		return float64(n), nil
	}
	text := field
	if before, after, ok := bytes.Cut(field, []byte(",")); ok {
		if r.Separator != ';' && len(after) == 3 {
			return 0, fmt.Errorf("%s %s is ambiguous; write it with a decimal point and no grouping", what, Quote(field))
		}
		text = bytes.Join([][]byte{before, after}, []byte("."))
	}
	x, err := strconv.ParseFloat(string(text), 64)
	switch {
	case math.IsNaN(x), math.Abs(x) > maxAmount:
		return 0, fmt.Errorf("%s %s is not a finite number", what, Quote(field))
	case err != nil:
		return 0, fmt.Errorf("%s %s is not a number", what, Quote(field))
	case x < 0:
		return 0, fmt.Errorf("%s %s is negative", what, Quote(field))
	}
	return math.Abs(x), nil
}
