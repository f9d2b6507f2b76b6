package textio

import (
	"regexp"
	"slices"
	"strings"
)

// ASColumn matches the simplified names of a column of AS numbers.
var ASColumn = regexp.MustCompile(`^((origin)?(asn|as(number|num|no)?)|autnum|autonomoussystem(number)?)$`)

var namePunctuation = strings.NewReplacer("_", "", "-", "", " ", "", ".", "", "#", "", "?", "")

// Simplified is a column's or a field's name in lower case, without spaces and punctuation.
func Simplified(name string) string { return namePunctuation.Replace(strings.ToLower(name)) }

// IndexOfName finds a name as it is written, or else the only one that differs in case alone. Otherwise it gives None.
func IndexOfName(names []string, wanted string) int {
	if i := slices.Index(names, wanted); i >= 0 {
		return i
	}
	return indexOfOnly(names, func(name string) bool { return strings.EqualFold(name, wanted) })
}

func indexOfOnly(names []string, matches func(string) bool) int {
	if i := slices.IndexFunc(names, matches); i >= 0 && !slices.ContainsFunc(names[i+1:], matches) {
		return i
	}
	return None
}

// IndexOfColumn is IndexOfName, and failing that ignores spaces and punctuation too.
func IndexOfColumn(names []string, wanted string) int {
	if i := IndexOfName(names, wanted); i != None {
		return i
	}
	return indexOfOnly(names, func(name string) bool { return Simplified(name) == Simplified(wanted) })
}
