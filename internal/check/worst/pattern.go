package worst

import (
	"math/rand/v2"
	"slices"

	"github.com/routebench/routebench/internal/check/cases"
)

// Some worst cases cannot be reached step by step. A better pivot for quicksort scrambles all that was gained below it.
// But many are a progression that has been folded, dealt out or mirrored a few times, like the inputs with which Bentley
// and McIlroy (1993) tested their sort. A pattern is a short random program of such moves, named by its seed. It knows only
// shares of a length, so one that does well at one size is tried at the next, as in Singularity (Wei and others, 2018).

type pattern struct {
	seed  int
	steps int64
}

const keptPatterns = 8

func (s *Search[C]) tryPattern(seed int) {
	if !s.layOut(s.full) {
		return
	}
	words, r := slices.Clone(s.full.layout.Words), cases.NewRand(seed)
	movesSeed, before := r.Int(), []int64(nil)
	for _, column := range s.full.layout.Columns {
		values := s.read(words, column)
		n := &numbers{Rand: cases.NewRand(r.Int()), Range: s.rangeOf(column), all: values, span: values, constants: s.constants, size: s.Size}
		if len(values) == 1 && n.IntN(4) > 0 { // which may be a count
			continue
		}
		n.fill(before)
		before = slices.Clone(values)
		rearrange(cases.NewRand(movesSeed), values) // all columns alike, so that the elements stay whole
		s.write(words, column, values)
	}
	if c := s.try(words, s.full.layout); c != nil {
		s.patterns = append(s.patterns, pattern{seed, c.Steps})
		slices.SortStableFunc(s.patterns, func(a, b pattern) int { return int(b.steps - a.steps) })
		s.patterns = s.patterns[:min(len(s.patterns), keptPatterns)]
	}
}

// fill gives a column a progression, a sawtooth, a plateau or one number, or has it follow the one before.
func (n *numbers) fill(before []int64) {
	kind, start, step := n.IntN(8), cases.Pick[int64](n.Rand, 0, 0, 1, n.Int64N(n.High+1)), int64(1)
	period := cases.Pick(n.Rand, 2, 3, 1+len(n.all)/2, 1+len(n.all)/4)
	if n.IntN(3) == 0 {
		step = max(n.step(), 1)
	}
	for i := range n.all {
		switch {
		case kind == 0:
			n.all[i] = start
		case kind == 1:
			n.all[i] = start + step*int64(i%period)
		case kind == 2:
			n.all[i] = start + step*int64(min(i, period))
		case kind <= 4 && len(before) == len(n.all):
			n.all[i] = before[i] + 1
		default:
			n.all[i] = start + step*int64(i)
		}
		n.all[i] %= n.High + 1
	}
}

func rearrange(r *rand.Rand, values []int64) {
	const mostMoves = 5
	for range r.IntN(mostMoves + 1) {
		part := cases.Pick(r, values, values, values, values[:len(values)/2], values[len(values)/2:])
		old, half := slices.Clone(part), (len(part)+1)/2
		turn, move := cases.Pick(r, 1, len(part)-1, half), r.IntN(5)
		for i := range part {
			switch mirrored, riffled := len(part)-1-i, i/2+i%2*half; move {
			case 0:
				part[i] = old[mirrored]
			case 1:
				part[i] = old[min(i, mirrored)]
			case 2:
				part[i] = old[riffled]
			case 3:
				part[riffled] = old[i]
			default:
				part[i] = old[(i+turn)%len(part)]
			}
		}
	}
}
