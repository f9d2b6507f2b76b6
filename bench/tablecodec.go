package bench

import (
	"encoding/binary"
	"fmt"
	"net/netip"

	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/gen"
	"github.com/routebench/routebench/internal/sys/handover"
	"github.com/routebench/routebench/problem"
)

// These are the forms in which workers are handed a table and its addresses.

// handoverKey names something that depends on an input alone.
func handoverKey(in problem.Input, what string) string {
	return fmt.Sprintf("%q %q %q %q %d %d", what, in.Path, in.Format, in.Options, in.Size, in.Seed)
}

var addressCodec = handover.Codec[[]netip.Addr]{
	Encode: func(addresses []netip.Addr) []byte { return appendList(nil, addresses, appendAddress) },
	Decode: func(data []byte) []netip.Addr { return takeList(&data, takeAddress) },
}

var tableCodec = handover.Codec[tableInput]{
	Encode: func(t tableInput) []byte {
		return appendList(appendList(appendFlag(nil, t.isBits), t.routes, appendRoute), t.updates, appendChange)
	},
	Decode: func(data []byte) tableInput {
		return tableInput{isBits: takeFlag(&data), routes: takeList(&data, takeRoute), updates: takeList(&data, takeChange)}
	},
}

func take(data *[]byte, n int) (first []byte) {
	first, *data = (*data)[:n], (*data)[n:]
	return first
}

func appendList[T any](data []byte, items []T, appendItem func([]byte, T) []byte) []byte {
	data = binary.NativeEndian.AppendUint64(data, uint64(len(items)))
	for _, item := range items {
		data = appendItem(data, item)
	}
	return data
}

func takeList[T any](data *[]byte, takeItem func(*[]byte) T) []T {
	items := make([]T, binary.NativeEndian.Uint64(take(data, 8)))
	for i := range items {
		items[i] = takeItem(data)
	}
	return items
}

func appendFlag(data []byte, flag bool) []byte {
	if flag {
		return append(data, 1)
	}
	return append(data, 0)
}

func takeFlag(data *[]byte) bool { return take(data, 1)[0] == 1 }

func appendAddress(data []byte, a netip.Addr) []byte {
	return append(append(data, byte(a.BitLen()/8)), a.AsSlice()...)
}

func takeAddress(data *[]byte) netip.Addr {
	a, _ := netip.AddrFromSlice(take(data, int(take(data, 1)[0])))
	return a
}

func appendRoute(data []byte, r lookup.Route) []byte {
	return binary.NativeEndian.AppendUint32(append(appendAddress(data, r.Prefix.Addr()), byte(r.Prefix.Bits())), r.Hop)
}

func takeRoute(data *[]byte) lookup.Route {
	return lookup.Route{Prefix: netip.PrefixFrom(takeAddress(data), int(take(data, 1)[0])), Hop: binary.NativeEndian.Uint32(take(data, 4))}
}

func appendChange(data []byte, c gen.Change) []byte {
	return appendFlag(appendRoute(data, c.Route), c.Delete)
}

func takeChange(data *[]byte) gen.Change {
	return gen.Change{Route: takeRoute(data), Delete: takeFlag(data)}
}
