package tables_test

import (
	"slices"
	"testing"

	"github.com/routebench/routebench/gen"
	"github.com/routebench/routebench/internal/base/cidr"
	"github.com/routebench/routebench/internal/problems/tables"
	"github.com/routebench/routebench/props/model"
)

func TestTableFollowsTheScan(t *testing.T) {
	for seed := range 1000 {
		table, scan := new(tables.Reference), new(model.Table)
		history := gen.History(30).Example(seed)
		for _, c := range history {
			if !c.Delete {
				table.Insert(c.Route)
				scan.Insert(c.Route)
			} else if table.Delete(c.Prefix) != scan.Delete(c.Prefix) {
				t.Fatalf("%v: deleting %v", history, c.Prefix)
			}
		}
		if !slices.Equal(table.Routes(), scan.Routes()) || table.Len() != len(scan.Routes()) {
			t.Fatalf("%v: lists %v", history, table.Routes())
		}
		for _, c := range history {
			for _, a := range cidr.Edges(c.Prefix) {
				got, gotOK := table.Match(a.WithZone("eth0"))
				if want, ok := scan.Match(a); got != want || gotOK != ok {
					t.Fatalf("%v: for %v got %v, want %v", history, a, got, want)
				}
			}
		}
	}
}
