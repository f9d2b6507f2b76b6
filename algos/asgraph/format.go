package asgraph

import (
	"bufio"
	"fmt"
	"io"
	"strconv"
)

// Format names a file format. Each has lines of two ASes and a code.
type Format string

// The formats, with what each code says that the first AS is to the second.
const (
	CAIDA       Format = "caida"        // -1 provider, 0 peer
	Links       Format = "links"        // 1 provider, 2 peer, 3 customer
	CAIDALegacy Format = "caida-legacy" // 1 provider, -1 customer, 0 peer, 2 sibling
	ProbLink    Format = "problink"     // -1 provider, 0 peer, 1 sibling
)

const (
	lowestCode  = -1
	highestCode = 3

	dropped = roles     // a link between siblings, which is left out
	unused  = roles + 1 // a code that the format does not have
)

// meaning gives, for each code, the role of the second AS toward the first.
type meaning [highestCode - lowestCode + 1]role

func (m meaning) of(code int) role { return m[code-lowestCode] }

var meanings = map[Format]meaning{
	CAIDA:       {customer, peer, unused, unused, unused},
	Links:       {unused, unused, customer, peer, provider},
	CAIDALegacy: {provider, peer, customer, dropped, unused},
	ProbLink:    {customer, peer, dropped, unused, unused},
}

func unknownFormat(f Format) error {
	return fmt.Errorf("unknown graph format %q; the formats are caida, links, caida-legacy and problink", f)
}

// Write writes g's links to w. CAIDA lists each link once, the other formats in
// both directions.
func Write(w io.Writer, g *Graph, format Format) error {
	if format == ProbLink { // a Graph has no siblings
		format = CAIDA
	}
	m, ok := meanings[format]
	if !ok {
		return unknownFormat(format)
	}
	var codes [unused + 1]int64
	for i, r := range m {
		codes[r] = int64(i + lowestCode)
	}
	separator := byte(' ')
	if format == CAIDA {
		separator = '|'
	}
	out := bufio.NewWriter(w)
	for v := range Node(g.Len()) {
		for r := range roles {
			for _, u := range g.span(v, r, r+1) {
				if format == CAIDA && (r == provider || r == peer && u < v) {
					continue
				}
				line := append(strconv.AppendUint(out.AvailableBuffer(), uint64(g.asns[v]), 10), separator)
				line = append(strconv.AppendUint(line, uint64(g.asns[u]), 10), separator)
				_, _ = out.Write(append(strconv.AppendInt(line, codes[r], 10), '\n')) // Flush reports any error
			}
		}
	}
	return out.Flush()
}
