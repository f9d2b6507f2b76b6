package profiles

import (
	"slices"

	"github.com/routebench/routebench/internal/results"
	"github.com/routebench/routebench/internal/sys/funcs"
)

const (
	// narrowestFrame is the least share that can be seen in a drawing.
	narrowestFrame = 0.005
	deepestFrame   = 24
)

// flame lays a flame graph out. Once the stacks are sorted, those that start alike stand together, and each such run
// is one box. A function that calls itself is drawn once.
func flame(samples []sample) (frames []results.Frame) {
	samples = slices.DeleteFunc(slices.Clone(samples), func(s sample) bool { return s.owner == "" })
	for i := range samples {
		samples[i].frames = slices.Compact(slices.Clone(samples[i].frames))
	}
	slices.SortFunc(samples, func(a, b sample) int { return slices.Compare(a.frames, b.frames) })
	whole := total(samples)
	var divide func(samples []sample, depth int, start float64)
	divide = func(samples []sample, depth int, start float64) {
		for len(samples) > 0 && depth < deepestFrame {
			first := samples[0].frames
			end := 1
			for depth < len(first) && end < len(samples) && samples[end].frames[depth] == first[depth] {
				end++
			}
			share := total(samples[:end]) / whole
			if depth < len(first) && share >= narrowestFrame {
				frames = append(frames, results.Frame{Name: first[depth], Depth: depth, Start: start, Share: share, Standard: funcs.IsStandard(first[depth])})
				divide(samples[:end], depth+1, start)
			}
			samples, start = samples[end:], start+share
		}
	}
	divide(samples, 0, 0)
	return frames
}
