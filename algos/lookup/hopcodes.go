package lookup

// hopCodes numbers the hops in use from 1, so that a slot needs only as many bits
// as there are hops, whatever their values. Code 0 is no route.
type hopCodes struct {
	pool[Result]
	uses  []uint32
	codes map[Hop]uint32
}

func newHopCodes() hopCodes {
	return hopCodes{newPool[Result](1), []uint32{0}, make(map[Hop]uint32)}
}

// acquire returns a hop's code, and counts one more route that uses it.
func (h *hopCodes) acquire(hop Hop) uint32 {
	code, ok := h.codes[hop]
	if !ok {
		code = h.add(Result{hop, true})
		h.codes[hop] = code
		if int(code) == len(h.uses) {
			h.uses = append(h.uses, 0)
		}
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
		delete(h.codes, h.at[code].Hop)
		h.release(code)
	}
}
