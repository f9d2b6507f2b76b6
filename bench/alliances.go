package bench

import (
	"cmp"
	"fmt"
	"io"
	"sync"

	"github.com/routebench/routebench/algos/qos"
	"github.com/routebench/routebench/gen"
	"github.com/routebench/routebench/internal/harness"
	"github.com/routebench/routebench/props/model"
)

// A namedAlliance is ready for requests.
type namedAlliance struct {
	name    string
	network *qos.Network
	market  func() *model.Market
	// own is the request that its file carries, if any.
	own []qos.Request
}

func (a namedAlliance) size() int { return len(a.network.Alliance().Names) }

// loadAlliance reads the input's file, or else generates an alliance.
func loadAlliance(in harness.Input, usualSize int) (a namedAlliance, err error) {
	f, label := new(qos.File), "alliance"
	switch {
	case in.Path != "":
		label = in.Label()
		f, err = harness.Read(in, func(r io.Reader, name string) (*qos.File, error) {
			return qos.Read(r, name, qos.ReadOptions{Format: in.Format, Warn: in.Warn})
		})
	case in.Size > gen.LargestAlliance:
		err = fmt.Errorf("a generated alliance has at most %d ASes", gen.LargestAlliance)
	default:
		f.Alliance = *gen.Alliance(cmp.Or(in.Size, usualSize), in.Seed)
	}
	if err != nil {
		return a, err
	}
	if len(f.Request.To) > 0 && f.Request.From != qos.Anyone {
		a.own = []qos.Request{f.Request}
	}
	a.name, a.market = nameInput(label, len(f.Names)), sync.OnceValue(func() *model.Market { return model.NewMarket(&f.Alliance, f.Capacity) })
	a.network, err = qos.NewNetwork(&f.Alliance, f.Capacity)
	return a, err
}
