// Package handover lets a worker have from its parent what both would otherwise work out, such as a parsed input.
// Every sample takes a new worker, and to read a full table takes longer than to time it.
package handover

import "sync"

// A Codec turns values into bytes and back. Both ends run the same program, so the bytes need no checks.
type Codec[T any] struct {
	Encode func(T) []byte
	Decode func([]byte) T
}

var (
	mutex  sync.Mutex
	offers = make(map[string]func() []byte)
	parent func(key string) []byte
)

// Get asks the parent for a value, if there is one to ask. Otherwise it works the value out, and offers it to workers.
// The key must name all that the value depends on, and nobody may change the value.
func Get[T any](key string, codec Codec[T], workOut func() (T, error)) (T, error) {
	if data := ask(key); len(data) > 0 {
		return codec.Decode(data), nil
	}
	value, err := workOut()
	if err == nil {
		mutex.Lock()
		defer mutex.Unlock()
		offers[key] = sync.OnceValue(func() []byte { return codec.Encode(value) })
	}
	return value, err
}

func ask(key string) []byte {
	mutex.Lock()
	defer mutex.Unlock()
	if parent == nil {
		return nil
	}
	return parent(key)
}

// Offered is a parent's answer for a key. It is empty if the parent has not needed that value.
func Offered(key string) []byte {
	mutex.Lock()
	encoded := offers[key]
	mutex.Unlock()
	if encoded == nil {
		return nil
	}
	return encoded()
}

// From has Get ask a parent, until stop is called.
func From(askParent func(key string) []byte) (stop func()) {
	mutex.Lock()
	defer mutex.Unlock()
	parent = askParent
	return func() { From(nil) }
}
