package qos

import "slices"

// cutter is the memory that grower.cut works in. Its arrays are by AS.
type cutter struct {
	severed  []bool
	children []int32 // that lead to a destination
	// height is the most of each metric from an AS down to any destination.
	height []float64
	// part is the orphan that an AS is in, or inTree or dropped.
	part     []int32
	orphans  []orphan
	reserved []AS // marked as orphaned
}

const (
	inTree  = -1
	dropped = -2
)

func newCutter(ases, metrics int) cutter {
	return cutter{
		severed:  make([]bool, ases),
		children: make([]int32, ases),
		height:   make([]float64, ases*metrics),
		part:     make([]int32, ases),
	}
}

func (g *grower) heightAt(v AS) []float64 { return g.height[int(v)*len(g.limits):][:len(g.limits)] }

// cut loads a tree less the links into some ASes, and less all that then serves no
// destination. It returns the parts that fell off, which are valid until the next cut.
//
// A first pass, from the leaves up, finds which ASes still lead to a destination. A second, from
// the source down, deals each step to the tree, to an orphan, or to neither. An orphan is rooted
// at the first destination or branching point below a cut, since the links above that are no use.
func (g *grower) cut(tree []int32, ends []AS) []orphan {
	for _, step := range tree {
		v := g.child(step)
		g.severed[v], g.children[v] = false, 0
		clear(g.heightAt(v))
	}
	for _, v := range ends {
		g.severed[v] = true
	}
	useful := func(v AS) bool { return g.wanted[v] || g.children[v] > 0 }
	for _, step := range slices.Backward(tree) {
		if parent, v := g.parent(step), g.child(step); useful(v) && !g.severed[v] && parent != g.From {
			g.children[parent]++
			for m, height := range g.heightAt(v) {
				g.heightAt(parent)[m] = max(g.heightAt(parent)[m], height+g.amounts[m][step])
			}
		}
	}

	g.load(nil)
	g.orphans, g.part[g.From] = g.orphans[:0], inTree
	for _, step := range tree {
		v, part := g.child(step), g.part[g.parent(step)]
		switch loose := g.severed[v] || part == dropped; {
		case !useful(v), loose && !g.wanted[v] && g.children[v] == 1:
			part = dropped
		case loose:
			part, g.orphans = int32(len(g.orphans)), slices.Grow(g.orphans, 1)[:len(g.orphans)+1]
			g.orphans[part] = orphan{v, g.orphans[part].below[:0]}
		case part == inTree:
			g.grow(step)
		default:
			g.orphans[part].below = append(g.orphans[part].below, step)
			if g.parent(step) != g.orphans[part].root {
				g.cost += g.costs[step]
			}
		}
		// A lone destination is not reserved, so another's route may pass through it.
		g.part[v] = part
		if part >= 0 && (g.children[v] > 0 || g.orphans[part].root != v) {
			g.state[v] = orphaned
			g.reserved = append(g.reserved, v)
		}
	}
	return g.orphans
}
