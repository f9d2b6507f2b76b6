// Package probe is what an instrumented build calls before each statement. It counts those, and can run goroutines one
// at a time by a plan (run.go). In an ordinary build nothing calls it, and IsOn is false.
package probe

import (
	"fmt"
	"strings"
	"unsafe"
)

// A Site is a place before a statement. Package instrument declares these again in each package, field for field.
type Site struct {
	// Count is how often the present case has passed it, where there is no scheduler.
	Count uint32
	// seen is the last epoch in which it was.
	seen uint32
	// Function is the index, in its package, of the first site of its function.
	Function, Line, Column int32
	// IsShared is set if the statement may touch memory that another goroutine can see. IsInner marks a place within one.
	IsShared, IsInner bool
	// IsEntry marks the first of a function. isImpls is set there once the implementation has been seen to call it.
	IsEntry, isImpls bool
	asks             uint8
	// Literals has a line for each constant in the statement.
	File, Text, Literals string
}

// Place is its file:line. The file comes after its package's name, unless that is main.
func (s *Site) Place() string { return fmt.Sprintf("%s:%d", s.File, s.Line) }

// Name tells it from the other sites on its line.
func (s *Site) Name() string { return fmt.Sprintf("%s:%d", s.Place(), s.Column) }

// entry is the first site of its function.
func (s *Site) entry() *Site {
	for _, sites := range packages {
		if i := (uintptr(unsafe.Pointer(s)) - uintptr(unsafe.Pointer(unsafe.SliceData(sites)))) / unsafe.Sizeof(*s); i < uintptr(len(sites)) {
			return &sites[s.Function]
		}
	}
	return s
}

// packages has the sites of each.
var packages [][]Site

// Register is called as a package starts, which may be before this one has.
func Register(first unsafe.Pointer, count int) {
	packages = append(packages, unsafe.Slice((*Site)(first), count))
}

// Find gives the site of some name, or nil.
func Find(name string) *Site {
	for _, sites := range packages {
		for i := range sites {
			if strings.HasPrefix(name, sites[i].File) && sites[i].Name() == name {
				return &sites[i]
			}
		}
	}
	return nil
}

var (
	epoch uint32 = 1
	// novel is the first site that was new to this epoch, since it was last asked for.
	novel *Site
)

func (s *Site) count() {
	if s.seen != epoch {
		if s.seen, s.isImpls = epoch, true; novel == nil {
			novel = s
		}
	}
}

// Forget starts an epoch, in which every site is new.
func Forget() { epoch, novel = epoch+1, nil }

// Novel gives the first site that has been passed for the first time in this epoch since the last call, or nil.
func Novel() (s *Site) {
	s, novel = novel, nil
	return s
}

// Reach counts the statements of the functions that the implementation has entered, and lists those that never ran.
func Reach() (statements int, missed []*Site) {
	for _, sites := range packages {
		for i := range sites {
			if s := &sites[i]; !s.IsInner && sites[s.Function].isImpls {
				if statements++; s.seen == 0 {
					missed = append(missed, s)
				}
			}
		}
	}
	return statements, missed
}
