// Libraries is a routebench with the concurrent maps of public libraries, behind thin adapters.
package main

import (
	"strconv"
	"sync"

	"github.com/alphadose/haxmap"
	"github.com/cornelk/hashmap"
	lru "github.com/hashicorp/golang-lru/v2"
	"github.com/maypok86/otter/v2"
	cmap "github.com/orcaman/concurrent-map/v2"
	"github.com/puzpuzpuz/xsync/v4"

	"github.com/routebench/routebench"
	"github.com/routebench/routebench/problem"
)

// A Map has those of sync.Map's methods that all of these have.
type Map struct {
	Load        func(key string) (int, bool)
	Store       func(key string, value int)
	LoadOrStore func(key string, value int) (loaded bool)
	Delete      func(key string)
}

func model(int) Map {
	m := make(map[string]int)
	return Map{
		Load: func(k string) (int, bool) { v, ok := m[k]; return v, ok }, Store: func(k string, v int) { m[k] = v },
		LoadOrStore: func(k string, v int) bool {
			if _, loaded := m[k]; loaded {
				return true
			}
			m[k] = v
			return false
		},
		Delete: func(k string) { delete(m, k) },
	}
}

func second[T any](f func(string, int) (T, bool)) func(string, int) bool {
	return func(k string, v int) bool { _, ok := f(k, v); return ok }
}

// neverFull is a capacity at which a cache evicts nothing, and so is a map.
const neverFull = 1 << 24

var impls = map[string]problem.Factory[Map]{
	"sync.Map": func(int) Map {
		m := new(sync.Map)
		return Map{
			func(k string) (int, bool) { v, ok := m.Load(k); n, _ := v.(int); return n, ok }, func(k string, v int) { m.Store(k, v) },
			func(k string, v int) bool { _, loaded := m.LoadOrStore(k, v); return loaded }, func(k string) { m.Delete(k) },
		}
	},
	"xsync": func(int) Map {
		m := xsync.NewMap[string, int]()
		return Map{m.Load, m.Store, second(m.LoadOrStore), m.Delete}
	},
	"golang-lru": func(int) Map {
		m, _ := lru.New[string, int](neverFull)
		return Map{m.Get, func(k string, v int) { m.Add(k, v) }, func(k string, v int) bool { ok, _ := m.ContainsOrAdd(k, v); return ok }, func(k string) { m.Remove(k) }}
	},
	"otter": func(int) Map {
		m := otter.Must(&otter.Options[string, int]{})
		return Map{m.GetIfPresent, func(k string, v int) { m.Set(k, v) }, func(k string, v int) bool { return !second(m.SetIfAbsent)(k, v) }, func(k string) { m.Invalidate(k) }}
	},
	"concurrent-map": func(int) Map {
		m := cmap.New[int]()
		return Map{m.Get, m.Set, func(k string, v int) bool { return !m.SetIfAbsent(k, v) }, m.Remove}
	},
	"haxmap": func(int) Map {
		m := haxmap.New[string, int]()
		return Map{m.Get, m.Set, second(m.GetOrSet), func(k string) { m.Del(k) }}
	},
	"cornelk": func(int) Map {
		m := hashmap.New[string, int]()
		return Map{m.Get, m.Set, second(m.GetOrInsert), func(k string) { m.Del(k) }}
	},
}

func main() {
	key := problem.Keys(strconv.Itoa)
	routebench.Main(routebench.Define(problem.Machine[Map]{Concurrent: true, Model: model, Ops: []problem.Op[Map]{
		problem.Op2("Load", 7, func(m Map, a problem.Args) (value int, ok bool) {
			if value, ok = m.Load(key.Of(a)); !ok { // what comes with false is nobody's concern
				value = 0
			}
			return value, ok
		}),
		problem.Op0("Store", 1, func(m Map, a problem.Args) { m.Store(key.Of(a), a.Value()) }),
		problem.Op1("LoadOrStore", 1, func(m Map, a problem.Args) bool { return m.LoadOrStore(key.Of(a), a.Value()) }),
		problem.Op0("Delete", 1, func(m Map, a problem.Args) { m.Delete(key.Of(a)) }),
	}}.Problem("map", impls)))
}
