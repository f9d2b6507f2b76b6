package fibcmd

import (
	"cmp"
	"net/netip"
	"slices"

	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/internal/base/table"
)

type batchFinder interface {
	LookupBatch(addresses []netip.Addr, results []lookup.Result)
}

// A matcher answers addresses batch after batch. Printing takes as long as all the rest, so another goroutine does it.
type matcher struct {
	file  *lookup.File
	table batchFinder
	// waiting is being filled. Batches go round from there to full, and come back as spare.
	waiting     *batch
	full, spare chan *batch
	// count is that of the addresses so far.
	count int
}

// A batch has addresses, and their texts, each of which ends at one of ends.
type batch struct {
	addresses []netip.Addr
	texts     []byte
	ends      []int
	results   []lookup.Result
	// flushes asks for the output to be sent on after it, and closes for the table to be ended. err is what came of that.
	flushes, closes bool
	err             error
}

const batchSize, batchesUnderWay = 8192, 4

// newMatcher opens the output when it first has something for it. Call finish at the end.
func newMatcher(file *lookup.File, t batchFinder, open func() *table.Stream) *matcher {
	m := &matcher{file: file, table: t, waiting: new(batch), full: make(chan *batch, batchesUnderWay), spare: make(chan *batch, batchesUnderWay)}
	for range batchesUnderWay - 1 {
		m.spare <- new(batch)
	}
	go func() {
		defer close(m.spare)
		p := printer{file: file}
		for b := range m.full {
			if p.rows == nil {
				p.rows = open()
			}
			p.print(b)
			m.spare <- b
		}
	}()
	return m
}

func (m *matcher) add(text []byte, a netip.Addr) {
	b := m.waiting
	b.addresses, b.texts = append(b.addresses, a), append(b.texts, text...)
	b.ends = append(b.ends, len(b.texts))
	if m.count++; len(b.addresses) == batchSize {
		m.send()
	}
}

// send answers the waiting addresses, and takes a spare batch for the next.
func (m *matcher) send() {
	b := m.waiting
	b.results = slices.Grow(b.results[:0], len(b.addresses))[:len(b.addresses)]
	m.table.LookupBatch(b.addresses, b.results)
	m.full <- b
	b = <-m.spare
	*b = batch{addresses: b.addresses[:0], texts: b.texts[:0], ends: b.ends[:0], results: b.results, err: b.err}
	m.waiting = b
}

// flush has all answers so far sent on. It gives the error of some earlier flush, if there has been one.
func (m *matcher) flush() error {
	if m.count > 0 {
		m.waiting.flushes = true
		m.send()
	}
	return m.waiting.err
}

// finish answers what came before an error too, if anything did.
func (m *matcher) finish(err error) error {
	if err == nil || m.count > 0 {
		m.waiting.closes = true
		m.send()
	}
	close(m.full)
	for b := range m.spare {
		err = cmp.Or(err, b.err)
	}
	return err
}

// A printer writes the rows of batches.
type printer struct {
	file        *lookup.File
	rows        *table.Stream
	prefix, hop []byte
}

func (p *printer) print(b *batch) {
	start := 0
	for i, a := range b.addresses {
		text := b.texts[start:b.ends[i]]
		start = b.ends[i]
		if !b.results[i].OK {
			p.rows.Add(text)
			continue
		}
		folded := b.results[i].Hop
		if matched := netip.PrefixFrom(a, int(folded%prefixLengths)).Masked(); p.file.Bits {
			p.prefix = append(p.prefix[:0], p.file.FormatPrefix(matched)...)
		} else {
			p.prefix = matched.AppendTo(p.prefix[:0])
		}
		p.hop = append(slices.Grow(p.hop[:0], 1), p.file.Hops[folded/prefixLengths]...) // and so is never nil
		p.rows.Add(text, p.prefix, p.hop)
	}
	if b.closes {
		b.err = p.rows.Close()
	} else if b.flushes {
		b.err = p.rows.Flush()
	}
}
