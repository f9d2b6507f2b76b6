package gate

import (
	"cmp"
	"context"
	"os"
	"sync"
)

// Linking takes longer than a short pair of runs. So all of a package's benchmarks go through the same sequence of
// layouts, and each build is cached for the others. No benchmark meets a layout twice in one series, since its
// observations would then not be independent. The oldest builds are evicted once they would fill cacheBytes of disk.
const (
	cacheBytes  = 256 << 20 // a side
	leastCached = 8
)

// A buildCache holds a package's builds. Only the scheduler uses it.
type buildCache struct {
	builds map[layout]*build
	// oldest is the first layout that may still be there. It is no mirror.
	oldest, newest layout
	room           int
}

func newBuildCache() *buildCache {
	return &buildCache{builds: make(map[layout]*build), oldest: firstLayout(), room: leastCached}
}

// A build is a package's binaries in one layout. The first of its users links it.
type build struct {
	layout   layout
	users    int
	linked   sync.Once
	binaries [sides]string
	err      error
}

func (s *buildCache) borrow(l layout) *build {
	if s.builds[l] == nil {
		s.builds[l] = &build{layout: l}
	}
	s.builds[l].users++
	s.newest = max(s.newest, l)
	return s.builds[l]
}

// giveBack ends the use of some builds, and makes room.
func (s *buildCache) giveBack(builds []*build) {
	for _, b := range builds {
		if b.users--; b.users > 0 { // it may still be being linked
			continue
		}
		if info, err := os.Stat(b.binaries[head]); err == nil && b.err == nil {
			s.room = max(leastCached, int(cacheBytes/info.Size()))
		}
		if b.err != nil || b.layout < s.oldest { // as after an interruption, or a repeat
			s.discard(b.layout)
		}
	}
	for len(s.builds) > s.room && s.oldest <= s.newest && s.discard(s.oldest) && s.discard(s.oldest.mirror()) {
		s.oldest += 2
	}
}

func (s *buildCache) discard(l layout) (gone bool) {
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
