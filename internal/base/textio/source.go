// Package textio is the one layer through which every input file is read, so that a format's reader sees the same
// cells however the file was saved. Each step builds on the one before:
//
//	Decompress   undoes compression
//	Decode       gives UTF-8
//	Lines        undoes line endings, and knows each line's number
//	Rows         cuts lines into cells, at the file's one separator, and drops comments
//	Sheet        finds the header, and names the columns
package textio

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
)

const (
	// MaxText is the most bytes that a file may have, after decompression.
	MaxText       = 4 << 30
	maxNesting    = 3 // a .bz2 that a web server gzipped again still reads
	maxZstdWindow = 1 << 27
	bufferSize    = 64 << 10
	// zstdSkippable is the high half of the first byte of a frame that holds no data.
	zstdSkippable = 0x50
)

// ErrCutOff marks an archive or record that ends before it is complete.
var ErrCutOff = errors.New("the file is cut off: it ends in mid-stream; download it again")

// ErrTooMuchText marks a file that is past MaxText.
var ErrTooMuchText = errors.New("more than 4 GiB of text after decompression, which is the limit")

// Decompress returns r's content with any compression undone. The kind of
// compression is known by content, never by name.
func Decompress(r io.Reader) (*bufio.Reader, error) {
	buffered := bufio.NewReaderSize(r, bufferSize)
	for range maxNesting {
		head, err := peekAtStart(buffered)
		if err != nil && !errors.Is(err, io.EOF) {
			return nil, err
		}
		unpacked, kind, err := unpack(buffered, head)
		if err != nil {
			return nil, err
		}
		if unpacked == nil {
			break
		}
		buffered = bufio.NewReaderSize(newReadAhead(&archive{r: unpacked, kind: kind}), bufferSize)
	}
	return buffered, nil
}

// peekAtStart gives enough to tell an archive. Someone may be typing, so it waits
// for no more than two bytes, unless those could start one.
func peekAtStart(r *bufio.Reader) ([]byte, error) {
	const enough, magicStarts = 4, "\x1f\x28\xfdB"
	head, err := r.Peek(2)
	if err == nil && bytes.IndexByte([]byte(magicStarts), head[0]) < 0 && head[0]&0xf0 != zstdSkippable {
		return head, nil
	}
	return r.Peek(enough)
}

func unpack(r io.Reader, head []byte) (io.Reader, string, error) {
	starts := func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) }
	switch {
	case starts("\x1f\x8b"):
		z, err := gzip.NewReader(r)
		return z, "gzip", archiveError("gzip", err)
	case starts("BZh") && (len(head) < 4 || '1' <= head[3] && head[3] <= '9'):
		return bzip2.NewReader(r), "bzip2", nil
	case starts("\x28\xb5\x2f\xfd"), len(head) >= 4 && head[0]&0xf0 == zstdSkippable && string(head[1:4]) == "\x2a\x4d\x18":
		// With a concurrency of one the decoder starts no goroutine and needs no Close.
		z, err := zstd.NewReader(r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxZstdWindow))
		return z, "zstd", archiveError("zstd", err)
	case starts("PK\x03\x04"):
		return nil, "", errors.New("this is a zip archive or a spreadsheet; unpack it, or save it as CSV")
	case starts("\xfd7zX"):
		return nil, "", errors.New("this is an xz archive; unpack it, or use gzip, bzip2 or zstd")
	}
	return nil, "", nil
}

// archive puts a decompressor's errors into plain words and bounds its output.
type archive struct {
	r    io.Reader
	kind string
	size int64
	err  error // kept, since bufio hands an error out once and a peek must not lose it
}

func (a *archive) Read(p []byte) (int, error) {
	if a.err != nil {
		return 0, a.err
	}
	n, err := a.r.Read(p)
	a.size += int64(n)
	if a.size > MaxText {
		err = ErrTooMuchText
	}
	a.err = err
	if !errors.Is(err, io.EOF) {
		a.err = archiveError(a.kind, err)
	}
	return n, a.err
}

func archiveError(kind string, err error) error {
	switch {
	case err == nil, errors.Is(err, ErrTooMuchText), errors.Is(err, ErrCutOff):
		return err
	case errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, io.EOF):
		return fmt.Errorf("truncated %s archive: %w", kind, ErrCutOff)
	}
	return fmt.Errorf("damaged %s archive: %w", kind, err)
}
