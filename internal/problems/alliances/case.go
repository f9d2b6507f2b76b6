package alliances

import (
	"fmt"
	"strings"

	"github.com/routebench/routebench/algos/qos"
)

// CaseText is an alliance with its request, as a file.
func CaseText(f *qos.File) string {
	var b strings.Builder
	_ = f.Write(&b) // a Builder does not fail
	return b.String()
}

// ParseCase reads an alliance that carries a request to at most so many destinations.
func ParseCase(text, name string, mostDestinations int) (*qos.File, error) {
	f, err := qos.Read(strings.NewReader(text), name, qos.ReadOptions{})
	switch {
	case err != nil:
		return nil, err
	case f.Request.From == qos.Anyone || len(f.Request.To) == 0:
		return nil, fmt.Errorf(`%s: a case has lines such as "#! from 1" and "#! to 2"`, name)
	case len(f.Request.To) > mostDestinations:
		return nil, fmt.Errorf("%s: this request has %d destinations, and one for a path has only one", name, len(f.Request.To))
	}
	if _, err := qos.NewNetwork(&f.Alliance, f.Capacity); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return f, nil
}

// NetworkOf is that of a case, which has been found valid as it was drawn or read.
func NetworkOf(f *qos.File) *qos.Network {
	n, _ := qos.NewNetwork(&f.Alliance, f.Capacity)
	return n
}
