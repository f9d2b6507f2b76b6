package model

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/routebench/routebench/algos/qos"
)

// Market answers from an alliance's elements alone what may be bought where.
type Market struct {
	*qos.Alliance
	capacity float64
	sold     map[[3]qos.AS][]int32
	onward   map[qos.AS][]qos.AS
}

// NewMarket leaves out the elements below a capacity.
func NewMarket(a *qos.Alliance, capacity float64) *Market {
	m := &Market{a, capacity, make(map[[3]qos.AS][]int32), make(map[qos.AS][]qos.AS)}
	linked := make(map[[2]qos.AS]bool)
	for i, e := range a.Elements {
		direction := [3]qos.AS{e.Entry, e.Transit, e.Exit}
		m.sold[direction] = append(m.sold[direction], int32(i))
		for _, link := range [][2]qos.AS{{e.Entry, e.Transit}, {e.Transit, e.Exit}} {
			if link[0] != qos.Anyone && !linked[link] {
				linked[link] = true
				m.onward[link[0]] = append(m.onward[link[0]], link[1])
			}
		}
	}
	return m
}

// choices lists what can take traffic from transit to exit. Its entry is Anyone if it starts there.
func (m *Market) choices(entry, transit, exit qos.AS) []int32 {
	sold := m.sold[[3]qos.AS{entry, transit, exit}]
	if sold == nil {
		sold = m.sold[[3]qos.AS{qos.Anyone, transit, exit}]
	}
	if sold == nil && entry == qos.Anyone && slices.Contains(m.onward[transit], exit) {
		return []int32{qos.Free}
	}
	return slices.DeleteFunc(slices.Clone(sold), func(i int32) bool { return m.Elements[i].Capacity < m.capacity })
}

func (m *Market) element(i int32) qos.Element {
	if i == qos.Free {
		return qos.Element{Metrics: make([]float64, len(m.Metrics))}
	}
	return m.Elements[i]
}

// Close reports whether two sums are equal but for rounding.
func Close(a, b float64) bool { return a == b || math.Abs(a-b) <= 1e-9*min(a, b) }

// spend adds an element's metrics to those used, and finds one that is then past its limit, or -1.
func (m *Market) spend(used []float64, element int32, limits []float64) (sums []float64, exceeded int) {
	sums, exceeded = slices.Clone(m.element(element).Metrics), -1
	for i := range sums {
		if used != nil {
			sums[i] += used[i]
		}
		if i < len(limits) && sums[i] > limits[i] && !Close(sums[i], limits[i]) {
			exceeded = i
		}
	}
	return sums, exceeded
}

// Validate requires a tree of real elements that enters no AS twice, reaches every
// destination within the limits, has no idle branch, and costs what it says.
func (m *Market) Validate(r qos.Request, t qos.Tree) error {
	entry, used := map[qos.AS]qos.AS{r.From: qos.Anyone}, make(map[qos.AS][]float64)
	leaves, cost := make(map[qos.AS]bool), 0.0
	for _, l := range t.Links {
		if min(l.Parent, l.Child) < 0 || int(max(l.Parent, l.Child)) >= len(m.Names) {
			return errors.New("a link has an AS that does not exist")
		}
		from, reached := entry[l.Parent]
		if !reached {
			return fmt.Errorf("it leaves AS %s before it gets there", m.Names[l.Parent])
		}
		if _, twice := entry[l.Child]; twice {
			return fmt.Errorf("it enters AS %s twice", m.Names[l.Child])
		}
		if !slices.Contains(m.choices(from, l.Parent, l.Child), l.Element) {
			return fmt.Errorf("it goes from AS %s to AS %s by an element that is not on offer to it there", m.Names[l.Parent],
				m.Names[l.Child])
		}
		sums, exceeded := m.spend(used[l.Parent], l.Element, r.Limits)
		if exceeded >= 0 {
			return fmt.Errorf("at AS %s its %s is %v, past the limit of %v", m.Names[l.Child], m.Metrics[exceeded],
				sums[exceeded], r.Limits[exceeded])
		}
		entry[l.Child], used[l.Child], cost = l.Parent, sums, cost+m.element(l.Element).Cost
		leaves[l.Parent], leaves[l.Child] = false, true
	}
	for _, d := range r.To {
		if _, reached := entry[d]; !reached {
			return fmt.Errorf("it does not reach AS %s", m.Names[d])
		}
		leaves[d] = false
	}
	if i := slices.IndexFunc(t.Links, func(l qos.Link) bool { return leaves[l.Child] }); i >= 0 {
		return fmt.Errorf("it ends at AS %s, which is no destination", m.Names[t.Links[i].Child])
	}
	if !Close(cost, t.Cost) {
		return fmt.Errorf("it claims a cost of %v, but its elements add up to %v", t.Cost, cost)
	}
	return nil
}
