package tablefile

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/routebench/routebench/internal/base/textio"
)

// A jsonField is a place in a JSON list, and what its name says. Large files repeat a few of them millions of times.
type jsonField struct {
	name string
	role fieldRole
	// cell is the one that it gives, if that is its role.
	cell int
	// surelyPrefix is set if whatever it holds must be one, and isNetwork if it is hardly a host.
	surelyPrefix, isNetwork bool
	// conditions are those of --where that name it, by their index.
	conditions []int
	unread     *textio.Unread
	// refusal is set if no list has such a field.
	refusal error
	// members are those of the objects that it holds, by their quoted names.
	members map[string]*jsonField
}

type fieldRole int

const (
	unreadField fieldRole = iota
	givesPrefix
	givesLength
	givesFirst
	givesLast
	givesCell
	givesName
	holdsRoutes
)

var (
	// routerField is one that only a router's own JSON has. That also lists routes which are not used, in its own ways.
	routerField = regexp.MustCompile(`^(nexthops|vias|selected|installed|bestpath|routeaction|rtentry|ubest|ipprefixlen|routetype)$`)
	// cloudHopName has the fields in which cloud providers say where a route leads.
	cloudHopName = regexp.MustCompile(`^(nexthop.*|.*gatewayid|(vpcpeeringconnection|networkinterface)id)$`)

	errRouterJSON  = errors.New(`this JSON is a router's own, which is not read; use its "show ip route" as text`)
	errUpdatesJSON = errors.New("this JSON has withdrawals, so it is BGP's messages and no table; use a RIB dump, and give MRT or bgpdump -m of the messages to --updates")
)

func (j *jsonList) member(of *jsonField, key jsontext.Value) *jsonField {
	const mostFields = 10_000 // for objects whose keys are data
	field := of.members[string(key)]
	if field == nil {
		if field = j.newField(string(unquoted(key)), of); j.fields < mostFields {
			of.members[string(key)] = field
			if j.fields++; field.role != givesPrefix {
				j.names[field.name] = true
			}
		}
	}
	return field
}

// varying gives the names of the fields that are not read and differ, in and below this one.
func (f *jsonField) varying() (names []string) {
	for _, member := range f.members {
		names = append(names, member.varying()...)
	}
	if f.unread.Varies {
		names = append(names, f.name)
	}
	return slices.Compact(slices.Sorted(slices.Values(names)))
}

func (j *jsonList) newField(name string, of *jsonField) *jsonField {
	f := &jsonField{name: name, unread: textio.NewUnread("field", name), members: make(map[string]*jsonField)}
	simple := textio.Simplified(name)
	for i, c := range j.Where {
		if textio.Simplified(c.Column) == simple {
			f.conditions = append(f.conditions, i)
		}
	}
	gives := func(cell int) { f.role, f.cell = givesCell, cell }
	inGateway := of.role == givesCell && of.cell == gatewayCell
	switch {
	case j.Hop == name && j.Hop != "":
		gives(gatewayCell)
	case (simple == "name" || simple == "value") && (of.role == givesCell || of.conditions != nil), inGateway && addressName.MatchString(simple):
		if f.conditions = append(f.conditions, of.conditions...); of.role == givesCell { // as in "vrf": {"id": 7, "name": "red"}
			gives(of.cell)
		}
	case IsPrefix([]byte(name)), routerField.MatchString(simple):
		f.refusal = errRouterJSON
	case strings.HasPrefix(simple, "withdraw"):
		f.refusal = errUpdatesJSON
	case j.Hop == "" && (hopName.MatchString(simple) || cloudHopName.MatchString(simple)):
		gives(gatewayCell)
	case j.Hop != "" && textio.Simplified(j.Hop) == simple, (j.Hop == "" || j.Hop == hopOrigin) && textio.ASColumn.MatchString(simple):
		gives(originCell)
	case j.Hop == "" && deviceName.MatchString(simple):
		j.hasMore = true
		gives(deviceCell)
	case j.Hop == "" && forwardingName.MatchString(simple), inGateway && tableColumn.MatchString(simple):
		j.hasMore = true
		gives(forwardingCell)
	case prefixName.MatchString(simple), addressName.MatchString(simple):
		f.role, f.surelyPrefix, f.isNetwork = givesPrefix, strings.Contains(simple, "prefix"), strings.Contains(simple, "net")
	case lengthName.MatchString(simple):
		f.role = givesLength
	case firstName.MatchString(simple):
		f.role = givesFirst
	case lastName.MatchString(simple):
		f.role = givesLast
	case tableColumn.MatchString(simple):
		gives(tableCell)
	case simple == "name":
		f.role = givesName
	case simple == "routes":
		f.role = holdsRoutes
	case metricName.MatchString(simple):
		j.hasMore = true
		gives(metricCell)
	case preferenceName.MatchString(simple):
		j.hasMore, j.hasPreference = true, true
	case clockName.MatchString(simple):
		j.hasClock = true
	}
	return f
}
