package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/routebench/routebench/internal/base/cidr"
)

// A kernelTable is random routes, as commands for ip, and the addresses that tell them apart.
type kernelTable struct {
	commands []string
	probes   []netip.Addr
	// ways has, for a multipath route's first way, all among which the kernel may choose.
	ways map[string][]string
}

const links = 3

// add installs routes of one family, with both links' and routers' addresses of its own.
func (k *kernelTable) add(r *rand.Rand, home netip.Prefix, gateway func(link, host int) string) {
	var prefixes []netip.Prefix
	for i := range 120 {
		p := cidr.Around(cidr.Random(r, home), home.Bits()+r.IntN(12))
		if i > 0 && r.IntN(3) == 0 {
			p = prefixes[r.IntN(len(prefixes))]
		}
		if r.IntN(60) == 0 {
			p = cidr.Around(p.Addr(), 0)
		}
		prefixes = append(prefixes, p)
		k.probes = append(k.probes, cidr.Random(r, probeable(p, home)), cidr.Random(r, home), cidr.Last(probeable(p, home)))
		// IPv6 makes one multipath route of those with equal metrics, so there each has its own.
		metric, link := r.IntN(3), r.IntN(links)
		if p.Addr().Is6() {
			metric = 1 + r.IntN(1000)*200 + i
		}
		what := fmt.Sprintf("%v metric %d table %s ", p, metric, []string{"main", "main", "main", "7"}[r.IntN(4)])
		switch r.IntN(8) {
		case 0:
			what = []string{"unreachable ", "blackhole ", "prohibit "}[r.IntN(3)] + what
		case 1:
			what += fmt.Sprint("dev e", link)
		case 2:
			first, second := gateway(0, 10+i), gateway(1, 10+i)
			what += fmt.Sprintf("nexthop via %s dev e0 nexthop via %s dev e1", first, second)
			k.ways[first] = []string{first, second}
		case 3:
			if p.Addr().Is6() {
				what += fmt.Sprint("via fe80::1 dev e", link)
				break
			}
			fallthrough
		default:
			what += fmt.Sprintf("via %s dev e%d", gateway(link, 2+r.IntN(3)), link)
		}
		k.commands = append(k.commands, "route append "+what)
	}
}

// probeable keeps probes out of the special ranges that a default route covers.
func probeable(p, home netip.Prefix) netip.Prefix {
	if p.Bits() == 0 {
		return cidr.Next(home)
	}
	return p
}

// The forms in which the tables are exported. Those of route hold one table and one family.
var kernelForms = map[string]string{
	"plain":   "ip route; ip -6 route",
	"all":     "ip route show table all",
	"oneline": "ip -o route show table all",
	"details": "ip -d route show table all",
	"json":    "ip -j route show table all",
	"pretty":  "ip -j -p -d route; ip -6 -j -p -d route",
	"colour":  "ip -c=always route show table all",
	"route":   "route -n",
	"netstat": "netstat -rn",
}

// TestTheKernelAgrees installs routes in a network namespace of its own. It sends no packet.
func TestTheKernelAgrees(t *testing.T) {
	t.Parallel()
	if exec.Command("unshare", "-n", "sh", "-c", "ip link add e0 type veth peer name p0 && command -v route").Run() != nil {
		t.Skip("this needs unshare, ip and route, and the right to make a network namespace")
	}
	for seed := range uint64(3) {
		r, k := rand.New(rand.NewPCG(seed, 0)), kernelTable{ways: make(map[string][]string)}
		for link := range links {
			k.commands = append(k.commands, strings.ReplaceAll(
				"link add eN type veth peer name pN\nlink set eN up\nlink set pN up\naddress add 172.16.N.1/24 dev eN\naddress add fd00:N::1/64 dev eN nodad", "N", fmt.Sprint(link)))
		}
		k.add(r, netip.MustParsePrefix("10.0.0.0/8"), func(link, host int) string { return fmt.Sprintf("172.16.%d.%d", link, host) })
		k.add(r, netip.MustParsePrefix("2001:db8::/32"), func(link, host int) string {
			return netip.MustParseAddr(fmt.Sprintf("fd00:%d::%d", link, host)).String()
		})
		dir := k.install(t)
		for _, table := range []string{"main", "7"} {
			k.compare(t, dir, table)
		}
	}
}

// install leaves each form in a file, and the kernel's answers for each table in another.
func (k *kernelTable) install(t *testing.T) (dir string) {
	dir = t.TempDir()
	// Some commands repeat a route, and are refused.
	script := "ip link set lo up; ip -force -batch - 2>/dev/null <<END\n" + strings.Join(k.commands, "\n") + "\nEND\n"
	for name, command := range kernelForms {
		script += fmt.Sprintf("(%s) > %s\n", command, name)
	}
	for _, table := range []string{"main", "7"} {
		script += "ip -j -force -batch - 2>/dev/null >answers-" + table + " <<END\n"
		for _, a := range k.probes {
			script += fmt.Sprintln("route get", a)
		}
		script += "END\n"
		script += "for family in -4 -6; do ip $family rule delete table main; ip $family rule add table 7; done 2>/dev/null || true\n"
	}
	cmd := exec.Command("unshare", "-n", "sh")
	cmd.Dir, cmd.Stdin = dir, strings.NewReader(script)
	if printed, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, printed)
	}
	return dir
}

func (k *kernelTable) compare(t *testing.T, dir, table string) {
	text, _ := os.ReadFile(filepath.Join(dir, "answers-"+table))
	hops := make(map[netip.Addr]string) // of those that have a route
	for line := range strings.Lines(string(text)) {
		var answers []struct {
			Dst          netip.Addr
			Gateway, Dev string
		}
		if json.Unmarshal([]byte(line), &answers) == nil && len(answers) > 0 {
			a := answers[0]
			hops[a.Dst] = cmp.Or(a.Gateway, a.Dev)
			if a.Gateway == "fe80::1" {
				hops[a.Dst] += "%" + a.Dev
			}
		}
	}
	if varied := slices.Compact(slices.Sorted(maps.Values(hops))); len(varied) < 15 {
		t.Fatalf("the kernel's answers are too alike: %q", varied)
	}
	for name, command := range kernelForms {
		if table != "main" && !strings.Contains(command, "table all") {
			continue
		}
		args := []string{"fib", "lookup", filepath.Join(dir, name), "--table", table}
		for _, a := range k.probes {
			args = append(args, a.String())
		}
		for i, row := range strings.Split(strings.TrimSpace(output(t, nil, args...)), "\n")[1:] {
			got := strings.TrimSuffix(row[strings.LastIndex(row, ",")+1:], "drop")
			inForm := k.probes[i].Is4() || strings.HasPrefix(command, "ip ")
			if inForm && got != hops[k.probes[i]] && !slices.Contains(k.ways[got], hops[k.probes[i]]) {
				t.Errorf("table %s in the form %s: %s, but the kernel says %q", table, name, row, hops[k.probes[i]])
			}
		}
	}
}
