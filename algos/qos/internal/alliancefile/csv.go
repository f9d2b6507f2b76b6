package alliancefile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/routebench/routebench/internal/base/textio"
)

// csvColumns has each column's place. They may come in any order.
type csvColumns struct {
	entry, transit, exit, cost int
	capacity                   int // -1 if there is none
	metrics                    []int
	names                      []string
}

func (r *reader) startsCSV() bool {
	has := func(word string) bool {
		return slices.ContainsFunc(r.Fields, func(f []byte) bool { return is(f, word) })
	}
	return has("transit") && (has("entry") && has("exit") || len(r.Fields) > 3 && is(r.Fields[1], "transit"))
}

func (r *reader) readHeader() (c csvColumns, err error) {
	c = csvColumns{entry: -1, transit: -1, exit: -1, cost: -1, capacity: -1}
	fixed := map[string]*int{"entry": &c.entry, "transit": &c.transit, "exit": &c.exit, "cost": &c.cost, "capacity": &c.capacity}
	seen := make(map[string]bool)
	for i, field := range r.Fields {
		name := strings.ToLower(string(field))
		c.names = append(c.names, name)
		if seen[name] && name != "" {
			return c, fmt.Errorf("the header has the column %s twice", textio.Quote(field))
		}
		seen[name] = true
		if fixed[name] != nil {
			*fixed[name] = i
		} else if name != "" { // a column without a name is a spreadsheet's margin or row numbers
			c.metrics = append(c.metrics, i)
			r.file.Metrics = append(r.file.Metrics, name)
		}
	}
	for _, name := range []string{"entry", "transit", "exit", "cost"} {
		if !seen[name] {
			return c, fmt.Errorf("the header has no column %q; want entry,transit,exit,cost, and then capacity and metrics", name)
		}
	}
	return c, nil
}

func (r *reader) readCSV() error {
	c, err := r.readHeader()
	amounts := make([]float64, len(c.metrics))
	for err == nil && r.Next() {
		repeatsHeader := slices.EqualFunc(r.Fields, c.names, is)
		if !repeatsHeader {
			err = r.readElement(c, amounts)
		}
	}
	return err
}

func (r *reader) readElement(c csvColumns, amounts []float64) error {
	if len(r.Fields) == c.capacity && len(r.Fields) == len(c.names)-1 {
		r.Fields = append(r.Fields, nil)
	}
	if len(r.Fields) != len(c.names) {
		return fmt.Errorf("want %d fields (%s), found %d", len(c.names), strings.Join(c.names, ", "), len(r.Fields))
	}
	e := Element{Entry: Anyone, Capacity: inf}
	var errs [5]error
	if string(r.Fields[c.entry]) != "*" {
		e.Entry, errs[0] = r.as(r.Fields[c.entry])
	}
	e.Transit, errs[1] = r.as(r.Fields[c.transit])
	e.Exit, errs[2] = r.as(r.Fields[c.exit])
	e.Cost, errs[3] = r.Amount(c.cost, "cost")
	if c.capacity >= 0 && len(r.Fields[c.capacity]) > 0 {
		e.Capacity, errs[4] = r.Amount(c.capacity, "capacity")
	}
	err := cmp.Or(errs[:]...)
	for m := 0; m < len(amounts) && err == nil; m++ {
		amounts[m], err = r.Amount(c.metrics[m], r.file.Metrics[m])
		if err != nil && r.file.Elements.Len() == 0 {
			err = fmt.Errorf("%w; every further column is a metric", err)
		}
	}
	if err != nil {
		return err
	}
	return r.add(e, amounts)
}
