package lookup

// hopCodes numbers the hops in use from 1, so that a slot needs only as many bits
// as there are hops, whatever their values. Code 0 is no route.
type hopCodes struct {
	// values has each code's hop. Its capacity is at least hopsInRegisters.
	values []Hop
	uses   []uint32
	free   []uint32
	codes  map[Hop]uint32
}

func newHopCodes() hopCodes {
	return hopCodes{values: make([]Hop, 1, hopsInRegisters), uses: []uint32{0}, codes: make(map[Hop]uint32)}
}

// acquire returns a hop's code, and counts one more route that uses it.
func (h *hopCodes) acquire(hop Hop) uint32 {
	code, ok := h.codes[hop]
	if !ok {
		if len(h.free) == 0 {
			h.free = append(h.free, uint32(len(h.values)))
			h.values = append(h.values, 0)
			h.uses = append(h.uses, 0)
		}
		code, h.free = h.free[len(h.free)-1], h.free[:len(h.free)-1]
		h.codes[hop], h.values[code] = code, hop
	}
	h.uses[code]++
	return code
}

// drop undoes one acquire. Code 0 is ignored.
func (h *hopCodes) drop(code uint32) {
	if code == 0 {
		return
	}
	h.uses[code]--
	if h.uses[code] == 0 {
		delete(h.codes, h.values[code])
		h.free = append(h.free, code)
	}
}
