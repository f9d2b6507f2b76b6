//go:build linux

// Trial runs one implementation through its suite within some seconds of CPU time, for mutate. It exits with 1 if the
// suite refutes it. Without arguments it lists the problems and implementations that it has.
package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"strconv"
	"syscall"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/algos/connect"
	"github.com/routebench/routebench/algos/cycle"
	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/algos/route"
	"github.com/routebench/routebench/props"
)

// mostMemory stops a mutant that appends for ever.
const mostMemory = 5 << 30

func main() {
	if len(os.Args) == 3 {
		seconds, err := strconv.ParseUint(os.Args[2], 10, 64)
		if err != nil {
			log.Fatal(err)
		}
		if err := limit(syscall.RLIMIT_AS, mostMemory); err != nil {
			log.Fatal(err)
		}
		if err := limit(syscall.RLIMIT_CPU, seconds); err != nil {
			log.Fatal(err)
		}
	}
	try("route", props.RouteSuite(), route.Impls())
	try("cycle", props.CycleSuite(), cycle.Impls())
	try("connect", props.ConnectSuite(), connect.Impls())
	try("lookup", props.LookupSuite(), lookup.Impls())
}

func limit(resource int, most uint64) error {
	return syscall.Setrlimit(resource, &syscall.Rlimit{Cur: most, Max: most})
}

func try[F any](problem string, suite props.Suite[F], impls []algos.Impl[F]) {
	for _, impl := range impls {
		switch name := problem + "/" + impl.Name; {
		case impl.KnownWrong != "":
		case len(os.Args) == 1:
			fmt.Println(name)
		case os.Args[1] == name:
			// The first failure is enough, so it is not shrunk.
			options := props.Options{Seed: 1, Assume: impl.Assumes, Progress: func(r props.Result) {
				if r.Failure != nil {
					os.Exit(1)
				}
			}}
			if result, err := suite.Check(context.Background(), impl.New, options); err != nil || result.Failure != nil {
				os.Exit(1)
			}
		}
	}
}
