package cores

import (
	"bytes"
	"errors"
	"io"
	"os"
	"testing"
)

func TestAMessageInPiecesIsReadWholeAndThenTheEnd(t *testing.T) {
	r, w, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	for _, piece := range []string{"tu", "rn", "x"} {
		if err := WriteQuietly(w, []byte(piece)); err != nil {
			t.Fatal(err)
		}
	}
	_ = w.Close()
	message := make([]byte, 4)
	if err := ReadQuietly(r, message); err != nil || !bytes.Equal(message, []byte("turn")) {
		t.Errorf("read %q, %v; want turn", message, err)
	}
	if err := ReadQuietly(r, message); !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) {
		t.Errorf("half a message gives %v", err)
	}
}
