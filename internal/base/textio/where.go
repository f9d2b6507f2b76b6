package textio

import (
	"fmt"
	"regexp"
	"strings"
)

// A Condition picks rows by one column or field, as in status=up or ratio>=0.9. The value * admits any cell.
type Condition struct {
	Column          string
	operator, value string
	// number is the value, if that isNumber.
	number   float64
	isNumber bool
}

var conditionText = regexp.MustCompile(`^([^=<>!]+)(!=|<=|>=|[=<>])(.*)$`)

// ParseConditions reads the values of --where.
func ParseConditions(texts []string) (conditions []Condition, err error) {
	for _, text := range texts {
		parts := conditionText.FindStringSubmatch(text)
		if parts == nil {
			return nil, fmt.Errorf("--where %q: want a column, one of = != < <= > >=, and a value, as in status=up", text)
		}
		c := Condition{Column: strings.TrimSpace(parts[1]), operator: parts[2], value: strings.TrimSpace(parts[3])}
		if c.number, c.isNumber = Number([]byte(c.value)); !c.isNumber && strings.ContainsAny(c.operator, "<>") {
			return nil, fmt.Errorf("--where %q: %s compares numbers", text, c.operator)
		}
		conditions = append(conditions, c)
	}
	return conditions, nil
}

// Admits reports whether a cell meets the condition. An empty one is neither less nor more than any number.
func (c Condition) Admits(cell []byte) (bool, error) {
	x, isNumber := 0.0, false
	if c.isNumber {
		x, isNumber = Number(cell)
	}
	switch {
	case c.operator == "=" || c.operator == "!=":
		return (c.value == "*" || string(cell) == c.value || isNumber && x == c.number) == (c.operator == "="), nil
	case len(cell) == 0:
		return false, nil
	case !isNumber:
		return false, fmt.Errorf("--where compares %q with a number, and %s is none", c.Column, Quote(cell))
	case x == c.number:
		return strings.HasSuffix(c.operator, "="), nil
	}
	return x < c.number == (c.operator[0] == '<'), nil
}

type filter struct {
	Condition
	column int
}

// Filter has Next give only the rows that meet some conditions, and takes their columns.
func (s *Sheet) Filter(conditions []Condition) {
	for _, c := range conditions {
		column := s.Find(c.Column)
		if column == None {
			s.Refuse(fmt.Sprintf("--where names no column: %q", c.Column))
			return
		}
		s.filters = append(s.filters, filter{c, column})
		s.Take(column)
	}
}
