package alliancefile

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/routebench/routebench/internal/base/textio"
)

// names numbers a file's ASes.
type names struct {
	// index has each spelling, and each canonical name.
	index    map[string]AS
	notation textio.Notation
	// areExact is set for a graph that some program has written. Any text names a node there, and a and A are two.
	areExact bool
}

// number is what is meant as an AS number, though it may be no valid one.
var number = regexp.MustCompile(`^(?i:as ?)?[+-]?\d+(\.\d+)?$`)

// CanonicalName writes an AS number plainly. Whatever does not look like one is a name.
func CanonicalName(text []byte) (string, error) { return new(names).canonical(text) }

func (n *names) canonical(text []byte) (string, error) {
	if len(text) == 0 || string(text) == "*" {
		return "", fmt.Errorf("%s is no AS; only an entry may be *", textio.Quote(text))
	}
	asn, err := n.notation.ASN(text)
	switch {
	case err == nil:
		return strconv.FormatUint(uint64(asn), 10), nil
	case errors.Is(err, textio.ErrTwoReadings), !n.areExact && number.Match(text):
		return "", err
	}
	return string(text), nil
}

func (r *reader) as(cell []byte) (AS, error) {
	if v, ok := r.index[string(cell)]; ok {
		return v, nil
	}
	name, err := r.canonical(cell)
	if err != nil {
		return 0, err
	}
	key := name
	if !r.areExact {
		key = strings.ToLower(name)
	}
	v, known := r.index[key]
	if !known {
		if v = AS(len(r.file.Names)); v == maxASes {
			return 0, errors.New("more than 10 million ASes, which is the limit")
		}
		r.index[key], r.file.Names = v, append(r.file.Names, name)
	}
	r.index[string(cell)] = v
	return v, nil
}
