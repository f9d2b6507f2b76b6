package lookup

import (
	"math"

	"github.com/routebench/routebench/algos/internal/inorder"
)

// hopCodes numbers the hops in use from 1, so that a slot needs only as many bits
// as there are hops, whatever their values. Code 0 is no route.
type hopCodes struct {
	// values has each code's hop. Its capacity is at least hopsInRegisters.
	values []Hop
	uses   []uint32
	free   []uint32
	codes  map[Hop]uint32
	// A code that has lost its last route is retired, as a cellArena's block is, and publish is as that has it.
	retired []uint32
	publish func()
}

func newHopCodes(publish func()) hopCodes {
	return hopCodes{values: make([]Hop, 1, hopsInRegisters), uses: []uint32{0}, codes: make(map[Hop]uint32), publish: publish}
}

// acquire returns a hop's code, and counts one more route that uses it.
func (h *hopCodes) acquire(hop Hop) uint32 {
	code, ok := h.codes[hop]
	if !ok {
		if len(h.free) == 0 {
			h.freeSome()
		}
		code, h.free = h.free[len(h.free)-1], h.free[:len(h.free)-1]
		h.codes[hop] = code
		inorder.Store(&h.values[code], hop)
	}
	h.uses[code]++
	return code
}

// freeSome makes a new code, unless that would need more memory or more bits and there are retired ones.
func (h *hopCodes) freeSome() {
	count := len(h.values)
	isFull := count == cap(h.values)
	if len(h.retired) > 0 && (isFull || count == math.MaxUint8 || count == math.MaxUint16) {
		h.publish()
		h.free, h.retired = h.retired, h.free
		return
	}
	h.free, h.uses = append(h.free, uint32(count)), append(h.uses, 0)
	if !isFull {
		h.values = h.values[:count+1]
		return
	}
	h.values = append(h.values, 0)
	h.publish()
}

// drop undoes one acquire. Code 0 is ignored.
func (h *hopCodes) drop(code uint32) {
	if code == 0 {
		return
	}
	h.uses[code]--
	if h.uses[code] == 0 {
		delete(h.codes, h.values[code])
		h.retired = append(h.retired, code)
	}
}
