package textio

import (
	"bytes"
	"fmt"
	"math"
	"strconv"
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

// ASN reads an AS number written as 3356, AS3356 or, in asdot, 1.10.
func ASN(field []byte) (uint32, error) {
	digits := trimAS(field)
	n, ok := Uint(digits)
	if !ok {
		before, after, _ := bytes.Cut(digits, []byte("."))
		high, highOK := Uint(before)
		low, lowOK := Uint(after)
		n, ok = high<<16|low, highOK && lowOK && low <= math.MaxUint16
	}
	if !ok {
		return 0, fmt.Errorf("%s is not an AS number", Quote(field))
	}
	if n > math.MaxUint32 {
		return 0, fmt.Errorf("AS number %s is above 4294967295", Quote(field))
	}
	return uint32(n), nil
}

// LooksNumeric reports whether a field starts as a number or an AS number does.
func LooksNumeric(field []byte) bool {
	field = bytes.TrimLeft(trimAS(field), "+-")
	return len(field) > 0 && field[0]-'0' <= 9
}

// maxAmount keeps any sum of amounts finite.
const maxAmount = 1e290

// Amount reads field i as a finite number that is not negative. Messages call it what.
func (r *Records) Amount(i int, what string) (float64, error) {
	field := r.Fields[i]
	if n, ok := Uint(field); ok && len(field) < 12 {
		return float64(n), nil
	}
	text := field
	if before, after, ok := bytes.Cut(field, []byte(",")); ok {
		if r.delimiter != ';' && len(after) == 3 {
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
