package alliancefile

import (
	"fmt"
	"regexp"
	"strings"
)

var floatText = regexp.MustCompile(`^\d+\.0$`)

// settleFloats decides what ASes such as "3.0" are. A spreadsheet or a data frame saves whole numbers
// so. Only in a file that has other numbers with a point do they mean asdot's 3×65536.
func (r *reader) settleFloats() error {
	if len(r.floats) == 0 {
		return nil
	}
	example := r.file.Names[r.floats[0]]
	for _, v := range r.floats {
		text := r.file.Names[v]
		if !r.hasAsdot {
			text = strings.TrimSuffix(text, ".0")
		}
		var err error
		if r.file.Names[v], err = CanonicalName([]byte(text)); err != nil {
			return r.ErrorAt(r.floatLine, err)
		}
	}
	r.Warn(r.floatLine,
		fmt.Sprintf("numbers such as %s may be floats or asdot; this one is read as AS%s", example, r.file.Names[r.floats[0]]))

	// An AS may now have two numbers.
	var names []string
	merged, byName := map[AS]AS{Anyone: Anyone}, make(map[string]AS)
	for v, name := range r.file.Names {
		if _, known := byName[name]; !known {
			byName[name] = AS(len(names))
			names = append(names, name)
		}
		merged[AS(v)] = byName[name]
	}
	r.file.Names = names
	for i := range r.file.Elements.Len() {
		e := r.file.Elements.At(i)
		e.Entry, e.Transit, e.Exit = merged[e.Entry], merged[e.Transit], merged[e.Exit]
		if e.Transit == e.Entry || e.Transit == e.Exit {
			return r.ErrorAt(r.floatLine, fmt.Errorf("AS %s is linked to itself, here or below", names[e.Transit]))
		}
		r.file.Elements.Set(i, e)
	}
	return nil
}
