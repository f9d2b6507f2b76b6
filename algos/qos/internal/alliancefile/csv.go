package alliancefile

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/routebench/routebench/internal/base/textio"
)

func startsCSV(rows []textio.Row) bool {
	cells := rows[0].Cells
	has := func(word string) bool {
		return slices.ContainsFunc(cells, func(cell []byte) bool { return is(cell, word) })
	}
	return has("transit") && (has("entry") && has("exit") || len(cells) > 3 && is(cells[1], "transit"))
}

func takeColumn(s *textio.Sheet, name string) int {
	return s.TakeNamed(regexp.MustCompile("^"+name+"$"), nil)
}

// takeAmounts takes the rest of the columns that hold numbers, and gives their names in lower case. Those of text are
// only watched over. It ends the taking of columns.
func (r *reader) takeAmounts(s *textio.Sheet) (columns []int, names []string) {
	isNumber := func(cell []byte) bool {
		_, ok := textio.Number(cell)
		return ok
	}
	for _, column := range s.Rest() {
		name := strings.ToLower(s.Name(column))
		if slices.Contains(names, name) {
			s.Refuse(fmt.Sprintf("the header has %q twice", name))
		}
		if s.Holds(column, isNumber) || slices.Contains([]string{"cost", "weight", "capacity"}, name) {
			columns, names = append(columns, column), append(names, name)
		}
	}
	s.Take(columns...)
	s.Filter(r.options.Where)
	s.WatchRest()
	r.options.Where = nil
	return columns, names
}

// requireCells is the error for a row that ends before one of some columns.
func requireCells(s *textio.Sheet, columns []int) error {
	if len(s.Cells) <= slices.Max(columns) {
		return fmt.Errorf("want %d fields (%s), found %d", len(s.Names), strings.Join(s.Names, ", "), len(s.Cells))
	}
	return nil
}

// readCSV takes the columns in any order.
func (r *reader) readCSV() error {
	s := textio.NewSheetWithHeader(r.Rows)
	var needed []int
	for _, name := range []string{"entry", "transit", "exit", "cost"} {
		if needed = append(needed, takeColumn(s, name)); slices.Contains(needed, textio.None) {
			return fmt.Errorf("the header has no column %q; want entry,transit,exit,cost, and then capacity and metrics", name)
		}
	}
	entry, transit, exit, cost, capacity := needed[0], needed[1], needed[2], needed[3], takeColumn(s, "capacity")
	metrics, names := r.takeAmounts(s)
	r.file.Metrics, r.notation, needed = names, textio.NotationOf(s.Sample(entry, transit, exit)), append(needed, metrics...)
	for amounts := make([]float64, len(metrics)); s.Next(); {
		e := Element{Entry: Anyone, Capacity: inf}
		var errs [5]error
		if string(s.Cell(entry)) != "*" {
			e.Entry, errs[0] = r.as(s.Cell(entry))
		}
		e.Transit, errs[1] = r.as(s.Cell(transit))
		e.Exit, errs[2] = r.as(s.Cell(exit))
		e.Cost, errs[3] = r.Amount(s.Cell(cost), "cost")
		if len(s.Cell(capacity)) > 0 {
			e.Capacity, errs[4] = r.Amount(s.Cell(capacity), "capacity")
		}
		err := cmp.Or(requireCells(s, needed), cmp.Or(errs[:]...))
		for m := 0; m < len(amounts) && err == nil; m++ {
			amounts[m], err = r.Amount(s.Cell(metrics[m]), names[m])
		}
		if err == nil {
			err = r.add(e, amounts)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
