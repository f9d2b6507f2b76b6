package algos_test

import (
	"fmt"
	"io"
	"strings"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/algos/qos"
)

// A reader reads a file called "f", and writes what it understood in a canonical form.
type reader func(r io.Reader, warn func(string)) (string, error)

func graphWith(o asgraph.ReadOptions) reader {
	return func(r io.Reader, warn func(string)) (string, error) {
		o.Warn = warn
		g, _, err := asgraph.Read(r, "f", o)
		if err != nil {
			return "", err
		}
		var b strings.Builder
		err = asgraph.Write(&b, g, asgraph.CAIDA)
		return b.String(), err
	}
}

var graph = graphWith(asgraph.ReadOptions{})

func tableWith(o lookup.ReadOptions) reader {
	return func(r io.Reader, warn func(string)) (string, error) {
		o.Warn = warn
		f, err := lookup.Read(r, "f", o)
		if err != nil {
			return "", err
		}
		var b strings.Builder
		for _, route := range f.Routes {
			fmt.Fprintln(&b, f.FormatRoute(route))
		}
		return b.String(), nil
	}
}

var table = tableWith(lookup.ReadOptions{})

var alliance = allianceAs("")

func allianceAs(format string) reader {
	return func(r io.Reader, warn func(string)) (string, error) {
		return readAlliance(r, qos.ReadOptions{Format: format, Warn: warn})
	}
}

func readAlliance(r io.Reader, o qos.ReadOptions) (string, error) {
	f, err := qos.Read(r, "f", o)
	if err != nil {
		return "", err
	}
	if _, err := qos.NewNetwork(&f.Alliance, 0); err != nil {
		return "", fmt.Errorf("f: %w", err)
	}
	var b strings.Builder
	err = f.Write(&b)
	return b.String(), err
}

const (
	smallGraph = "1|2|-1\n2|65546|0\n"
	csvHeader  = "entry,transit,exit,cost,capacity"
)

// samples has a clean file of each text format, with spaces between its fields.
var samples = []struct {
	name       string
	read       reader
	text, want string
	header     string // that a spreadsheet might add
}{
	{"caida", graph, "1 2 -1\n2 65546 0\n", smallGraph, "as1 as2 rel"},
	{"links", graph, "2 1 3\n2 65546 2\n", smallGraph, "from to relationship"},
	{"caida-legacy", graph, "1 2 1\n2 1 -1\n2 65546 0\n65546 2 0\n", smallGraph, "AS1 AS2 code"},
	{"prefix", table, "2001:db8::/32 7\n10.0.0.0/8 0\n10.1.0.0/16\n", "10.0.0.0/8 0\n10.1.0.0/16\n2001:db8::/32 7\n", "prefix next_hop"},
	{"pfx2as", table, "1.0.0.0 24 13335\n2001:db8:: 32 64500_64501\n", "1.0.0.0/24 13335\n2001:db8::/32 64500_64501\n", "address length origin"},
	{"ip route", table, "default via 10.0.0.1 dev 0 proto dhcp\n10.0.0.0/8 dev 1 scope link\n", "0.0.0.0/0 10.0.0.1\n10.0.0.0/8 1\n", ""},
	{"netmask", table, "10.0.0.0 255.0.0.0 1\n11.0.0.0 255.255.0.0 2\n", "10.0.0.0/8 1\n11.0.0.0/16 2\n", "address netmask hop"},
	{"range", table, "10.0.0.0 10.0.2.255 1\n1:: 1::1 2\n", "10.0.0.0/23 1\n10.0.2.0/24 1\n1::/127 2\n", "first last hop"},
	{"route -n", table, "Destination Gateway Genmask Flags Metric Ref Use Iface\n0.0.0.0 10.0.0.1 0.0.0.0 UG 0 0 0 7\n", "0.0.0.0/0 10.0.0.1\n", ""},
	{"netstat", table, "Internet:\nDestination Gateway Flags Netif\n10.1 10.0.0.1 UGS em0\n", "10.1.0.0/16 10.0.0.1\n", ""},
	{"show ip route", table, "11.0.0.0/16 is subnetted\nO E2 11.1.0.0\n[110/20] via 10.0.0.1 1d18h Gi0/0\n", "11.1.0.0/16 10.0.0.1\n", ""},
	{"junos", table, "inet.0: 1 destinations 1 routes\n10.0.0.0/8 @[OSPF/10] 1d\n> to 10.0.0.2 via ae0.0\n#[Multipath/255] 1d\n> to 10.0.0.1 via ae0.0\n", "10.0.0.0/8 10.0.0.1\n", ""},
	{"nx-os", table, "10.0.0.0/8 ubest/mbest: 1/0\n*via 10.0.0.1 Eth1/1 [1/0] 3d04h static\n", "10.0.0.0/8 10.0.0.1\n", ""},
	{"integers", table, "167772160 167772415 7\n167772416 167772927 8\n", "10.0.0.0/24 7\n10.0.1.0/24 8\n10.0.2.0/24 8\n", "ip_from ip_to asn"},
	{"arcs", allianceAs("arcs"), "1 2 5\n2 3 6\n", csvHeader + "\n*,1,2,5,\n*,2,3,6,\n", ""},
	{"bird", table, "10.0.0.0/8 unicast [up1 2024-01-01] * (100) [AS1i]\nvia 10.0.0.1 on eth0\n", "10.0.0.0/8 10.0.0.1\n", ""},
	{"bgpdump", table, "TABLE_DUMP2 1 B 10.0.0.1 1 10.0.0.0/8 1 2 IGP 10.0.0.1 0 0\n", "10.0.0.0/8 10.0.0.1\n", ""},
	{"bits", table, "e 0\n0110 3\n1 2\n", "* 0\n0110 3\n1 2\n", "prefix hop"},
	{"alliance", alliance, "entry transit exit cost delay\n1 2 3 4 5\n* 2 65546 6 7\n", csvHeader + ",delay\n1,2,3,4,,5\n*,2,65546,6,,7\n", ""},
	{"rcsp", alliance, "3 2 1\n0\n9\n1\n2\n0\n1 2 5 1\n2 3 6 1\n", "#! from 1\n#! to 3\n#! limit r1=9\n" + csvHeader + ",r1\n*,1,2,5,,4\n*,2,3,6,,1\n", ""},
	{"stp", alliance, "33D32945 STP File\nSECTION Comment\nName x\nEND\n" + paceGraph, paceWant, ""},
	{"gr", alliance, paceGraph, paceWant, ""},
}

const (
	paceGraph = "SECTION Graph\nNodes 2\nEdges 1\nE 1 2 5\nEND\nSECTION Terminals\nTerminals 2\nT 2\nT 1\nEND\nEOF\n"
	paceWant  = "#! from 2\n#! to 1\n" + csvHeader + "\n*,1,2,5,\n*,2,1,5,\n"
)
