package textio

import "io"

// A readAhead decompresses in another goroutine, while the reader parses what came before.
// The goroutine ends whenever it is a few chunks ahead, so a reader that gives up leaves none.
type readAhead struct {
	source io.Reader
	// chunks has those that are ready, in order. A running goroutine holds the token, and adds one for each in spare.
	chunks, spare chan chunk
	token         chan struct{}
	current       chunk
	offset        int
}

type chunk struct {
	data []byte
	err  error
}

// chunksAhead cover a whole block of bzip2, which gives nothing until it is all decoded.
const chunksAhead = 24

func newReadAhead(source io.Reader) *readAhead {
	r := &readAhead{
		source: source,
		chunks: make(chan chunk, chunksAhead),
		spare:  make(chan chunk, chunksAhead),
		token:  make(chan struct{}, 1),
	}
	for range chunksAhead - 1 {
		r.spare <- chunk{}
	}
	r.token <- struct{}{}
	return r
}

// fill runs with the token, and keeps it for good once the source has ended.
func (r *readAhead) fill() {
	for len(r.spare) > 0 {
		c := <-r.spare
		if c.data == nil {
			c.data = make([]byte, bufferSize)
		}
		n, err := r.source.Read(c.data[:bufferSize])
		r.chunks <- chunk{c.data[:n], err}
		if err != nil {
			return
		}
	}
	r.token <- struct{}{}
}

func (r *readAhead) Read(p []byte) (int, error) {
	for r.offset == len(r.current.data) {
		if r.current.err != nil {
			return 0, r.current.err
		}
		r.spare <- r.current
		select {
		case <-r.token:
			go r.fill()
			r.current = <-r.chunks
		case r.current = <-r.chunks:
		}
		r.offset = 0
	}
	n := copy(p, r.current.data[r.offset:])
	r.offset += n
	return n, nil
}
