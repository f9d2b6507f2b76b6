package gate

import (
	"cmp"
	"context"
	"os"
	"sync"
)

// Linking takes longer than a short pair, so a package's benchmarks all go through the same layouts.
// None meets a layout twice in one series, which would count one piece of luck as two.
// The oldest make way once they would fill this much of the disk.
const (
	shelfBytes   = 256 << 20 // a side
	leastOnShelf = 8
)

// A shelf holds a package's builds. Only the scheduler uses it.
type shelf struct {
	builds map[layout]*build
	// oldest is the first layout that may still be there. It is no mirror.
	oldest layout
}

func newShelf() *shelf { return &shelf{builds: make(map[layout]*build), oldest: firstLayout()} }

// A build is a package's binaries in one layout. The first of its users links it.
type build struct {
	layout   layout
	users    int
	linked   sync.Once
	binaries [sides]string
	err      error
}

func (s *shelf) borrow(l layout) *build {
	if s.builds[l] == nil {
		s.builds[l] = &build{layout: l}
	}
	s.builds[l].users++
	return s.builds[l]
}

// giveBack ends the use of some builds, and makes room.
func (s *shelf) giveBack(builds []*build) {
	room := leastOnShelf
	for _, b := range builds {
		b.users--
	}
	for _, b := range builds {
		if b.users == 0 && b.err != nil { // as after an interruption
			delete(s.builds, b.layout)
		} else if info, err := os.Stat(b.binaries[head]); err == nil {
			room = max(room, int(shelfBytes/info.Size()))
		}
	}
	for len(s.builds) > room && s.discard(s.oldest) && s.discard(s.oldest.mirror()) {
		s.oldest += 2
	}
}

func (s *shelf) discard(l layout) (gone bool) {
	b := s.builds[l]
	if b != nil && b.users == 0 {
		for _, binary := range b.binaries {
			_ = os.Remove(binary) // the whole folder goes in the end
		}
		delete(s.builds, l)
	}
	return s.builds[l] == nil
}

// ready gives a build's binaries, once they are linked.
func (w *workspace) ready(ctx context.Context, p *testPackage, b *build) ([sides]string, error) {
	b.linked.Do(func() {
		var errs [sides]error
		b.binaries, errs = w.link(ctx, p, b.layout)
		b.err = cmp.Or(errs[head], errs[base])
	})
	return b.binaries, b.err
}
