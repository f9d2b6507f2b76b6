package main

import (
	"maps"
	"sync"
	"sync/atomic"
	"time"
)

var tables = map[string]func(bool, int) Map{
	"copy-on-write": func(isWrong bool, _ int) Map { return &copying{isWrong: isWrong} },
	"lazy-init":     func(isWrong bool, _ int) Map { return &lazy{isWrong: isWrong} },
	"stale-cache":   func(isWrong bool, _ int) Map { return &cached{isWrong: isWrong} },
	"early-publish": func(isWrong bool, _ int) Map { return &publishing{isWrong: isWrong} },
	"pool-reuse":    func(isWrong bool, _ int) Map { return &pooling{isWrong: isWrong} },
	"early-done":    func(isWrong bool, _ int) Map { return &fanning{isWrong: isWrong} },
	"resize":        newResizing,
}

var expiringMaps = map[string]func(bool, int) Map{"old-timer": func(isWrong bool, _ int) Map {
	return &expiring{isWrong: isWrong, values: make(map[int]int), timers: make(map[int]*time.Timer)}
}}

// A table is a right map, of which the others are made.
type table struct{ m sync.Map }

func (t *table) Put(key, value int) { t.m.Store(key, value) }

func (t *table) Get(key int) int {
	found, _ := t.m.Load(key)
	value, _ := found.(int)
	return value
}

// copying stores its changed copy, whatever has been stored since.
type copying struct {
	isWrong bool
	now     atomic.Pointer[map[int]int]
}

func (m *copying) Get(key int) int {
	if now := m.now.Load(); now != nil {
		return (*now)[key]
	}
	return 0
}

func (m *copying) Put(key, value int) {
	for {
		old, changed := m.now.Load(), make(map[int]int)
		if old != nil {
			maps.Copy(changed, *old)
		}
		if changed[key] = value; m.isWrong {
			m.now.Store(&changed)
			return
		}
		if m.now.CompareAndSwap(old, &changed) {
			return
		}
	}
}

// lazy makes its table at the first call, and two first calls make two.
type lazy struct {
	isWrong bool
	once    sync.Once
	made    atomic.Pointer[table]
}

func (m *lazy) table() *table {
	create := func() { m.made.Store(new(table)) }
	if !m.isWrong {
		m.once.Do(create)
	} else if m.made.Load() == nil {
		create()
	}
	return m.made.Load()
}

func (m *lazy) Put(key, value int) { m.table().Put(key, value) }
func (m *lazy) Get(key int) int    { return m.table().Get(key) }

// cached fills its cache after it has let go of the lock, and so perhaps after a write has emptied it.
type cached struct {
	isWrong      bool
	mu           sync.Mutex
	store, cache table
}

func (m *cached) Put(key, value int) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.cache.Put(key, 0)
	m.store.Put(key, value)
}

func (m *cached) Get(key int) int {
	if value := m.cache.Get(key); value != 0 {
		return value
	}
	m.mu.Lock()
	value := m.store.Get(key)
	if m.isWrong {
		m.mu.Unlock()
	} else {
		defer m.mu.Unlock()
	}
	m.cache.Put(key, value)
	return value
}

// publishing makes an entry visible before it has its value.
type publishing struct {
	isWrong bool
	entries sync.Map
}

func (m *publishing) Put(key, value int) {
	entry := new(atomic.Int64)
	if !m.isWrong {
		entry.Store(int64(value))
	}
	m.entries.Store(key, entry)
	entry.Store(int64(value))
}

func (m *publishing) Get(key int) int {
	if entry, ok := m.entries.Load(key); ok {
		return int(entry.(*atomic.Int64).Load())
	}
	return 0
}

// pooling reads a buffer that it has given back.
type pooling struct {
	table
	isWrong bool
	buffers sync.Pool
}

func (m *pooling) Get(key int) int {
	buffer, _ := m.buffers.Get().(*int)
	if buffer == nil {
		buffer = new(int)
	}
	if *buffer = m.table.Get(key); m.isWrong {
		m.buffers.Put(buffer)
	} else {
		defer m.buffers.Put(buffer)
	}
	return *buffer
}

// fanning has a goroutine make each write, which says too early that it is done.
type fanning struct {
	table
	isWrong bool
}

func (m *fanning) Put(key, value int) {
	var group sync.WaitGroup
	group.Add(1)
	go func() {
		if m.isWrong {
			group.Done()
		} else {
			defer group.Done()
		}
		m.table.Put(key, value)
	}()
	group.Wait()
}

// resizing has a lock for each bucket, and doubles those at 50 entries and beyond. A writer must check that its buckets
// are neither replaced nor being copied. In the wrong order, a resize can end between the two.
type resizing struct {
	isWrong    bool
	buckets    atomic.Pointer[[]bucket]
	isResizing atomic.Bool
	resizes    sync.Mutex
	entries    atomic.Int64
}

type bucket struct {
	sync.Mutex
	table
}

func newResizing(isWrong bool, _ int) Map {
	m := &resizing{isWrong: isWrong}
	m.buckets.Store(new(make([]bucket, 2)))
	return m
}

func (m *resizing) Get(key int) int {
	buckets := *m.buckets.Load()
	return buckets[key%len(buckets)].Get(key)
}

func (m *resizing) Put(key, value int) {
	const entriesPerBucket = 25
	for {
		buckets := m.buckets.Load()
		b := &(*buckets)[key%len(*buckets)]
		b.Lock()
		if m.isCurrent(buckets) {
			isNew := b.Get(key) == 0
			b.Put(key, value)
			b.Unlock()
			if isNew && int(m.entries.Add(1)) == entriesPerBucket*len(*buckets) {
				m.resize()
			}
			return
		}
		b.Unlock()
		m.resizes.Lock()
		m.resizes.Unlock() //nolint:staticcheck // it only waits for the resize
	}
}

func (m *resizing) isCurrent(buckets *[]bucket) bool {
	if m.isWrong {
		return m.buckets.Load() == buckets && !m.isResizing.Load()
	}
	return !m.isResizing.Load() && m.buckets.Load() == buckets
}

func (m *resizing) resize() {
	m.resizes.Lock()
	defer m.resizes.Unlock()
	m.isResizing.Store(true)
	old := *m.buckets.Load()
	larger := make([]bucket, 2*len(old))
	for i := range old {
		old[i].Lock()
		old[i].m.Range(func(key, value any) bool {
			larger[key.(int)%len(larger)].m.Store(key, value)
			return true
		})
		old[i].Unlock()
	}
	m.buckets.Store(&larger)
	m.isResizing.Store(false)
}

// expiring stops a key's old timer before it takes the lock for the new one. Two writes can then leave two timers.
type expiring struct {
	isWrong bool
	mu      sync.Mutex
	values  map[int]int
	timers  map[int]*time.Timer
}

func (m *expiring) Get(key int) int { m.mu.Lock(); defer m.mu.Unlock(); return m.values[key] }

func (m *expiring) Put(key, value int) {
	m.mu.Lock()
	if old := m.timers[key]; old != nil {
		old.Stop()
	}
	if m.isWrong {
		m.mu.Unlock()
		m.mu.Lock() //nolint:gocritic // that is the race
	}
	defer m.mu.Unlock()
	m.values[key] = value
	m.timers[key] = time.AfterFunc(lifetime, func() {
		m.mu.Lock()
		defer m.mu.Unlock()
		delete(m.values, key)
	})
}

func (m *expiring) Close() {
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, timer := range m.timers {
		timer.Stop()
	}
}
