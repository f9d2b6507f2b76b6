package qoscmd

import (
	"github.com/routebench/routebench/algos/qos"
	"github.com/routebench/routebench/internal/cli/app"
)

// PrintAlliance prints an alliance that has one metric, its delay.
func PrintAlliance(a *app.App, alliance *qos.Alliance) error {
	if a.Format != app.AsJSON {
		return (&qos.File{Alliance: *alliance}).Write(a.Stdout)
	}
	type element struct {
		Entry    asName  `json:"entry"`
		Transit  asName  `json:"transit"`
		Exit     asName  `json:"exit"`
		Cost     float64 `json:"cost"`
		Capacity float64 `json:"capacity"`
		Delay    float64 `json:"delay"`
	}
	name, elements := func(v qos.AS) asName { return asName(alliance.Names[v]) }, make([]element, len(alliance.Elements))
	for i, e := range alliance.Elements {
		elements[i] = element{name(e.Entry), name(e.Transit), name(e.Exit), e.Cost, e.Capacity, e.Metrics[0]}
	}
	return app.PrintJSON(a, map[string][]element{"elements": elements})
}
