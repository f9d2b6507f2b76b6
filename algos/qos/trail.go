package qos

import "slices"

// A trail is all the partial routes of one search. Each label extends an earlier one by a step.
type trail struct {
	labels []label
	usage  []float64 // width amounts for each label
	width  int
}

type label struct {
	state        State
	step, parent int32 // none for a label that a search starts from
	// link chains the labels settled at one state, or is the search's to use.
	link int32
	cost float64
}

const none = -1

func (t *trail) reset(width int) { t.labels, t.usage, t.width = t.labels[:0], t.usage[:0], width }

func (t *trail) add(l label, used []float64) int32 {
	t.labels = append(t.labels, l)
	t.usage = append(t.usage, used...)
	return int32(len(t.labels) - 1)
}

func (t *trail) usedBy(i int32) []float64 { return t.usage[int(i)*t.width:][:t.width] }

// bytes allows for each label's place in a queue.
func (t *trail) bytes() int { return 40*len(t.labels) + 8*len(t.usage) }

// extend sets sum to what label i has used and a step adds, and reports whether that is within the limits.
func (t *trail) extend(task *task, i, step int32, sum []float64) bool {
	for m, used := range t.usedBy(i) {
		sum[m] = used + task.amounts[m][step]
		if sum[m] > task.limits[m] {
			return false
		}
	}
	return true
}

// visits reports whether label i's route includes an AS.
func (t *trail) visits(n *Network, i int32, v AS) bool {
	for ; i != none; i = t.labels[i].parent {
		if n.at[t.labels[i].state] == v {
			return true
		}
	}
	return false
}

// route lists label i's steps, in the order in which the search took them.
func (t *trail) route(i int32) (steps []int32) {
	for ; t.labels[i].step != none; i = t.labels[i].parent {
		steps = append(steps, t.labels[i].step)
	}
	slices.Reverse(steps)
	return steps
}

func noMore(a, b []float64) bool {
	for m := range a {
		if a[m] > b[m] {
			return false
		}
	}
	return true
}
