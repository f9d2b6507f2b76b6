// Calibrate measures how often "routebench gate" cries wolf and how often it misses, on any
// Go repositories, with their benchmarks as they are. Run it from this module:
//
//	go run ./calibrate -log trials.json ~/clones/btree ~/clones/gjson
//	go run ./calibrate -changes commits ~/clones/gjson ~/clones/httprouter
//	go run ./calibrate -changes metric
//	go run ./calibrate -changes plain -busy=false ~/clones/time ~/clones/conc
//
// It works on clones. A round takes about as long as a gate, and half a minute for each
// planted slowdown. With -log it can be stopped and resumed.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/routebench/routebench/bench/lab/internal/product"
	"github.com/routebench/routebench/internal/sys/atomicfile"
)

var (
	rounds    = flag.Int("harmless", 4, "harmless changes to each repository")
	slight    = flag.Int("slight", 5, "slowdowns of 5 % planted in each")
	faint     = flag.Int("faint", 2, "slowdowns of 3 % planted in each")
	changes   = flag.String("changes", "planted", "planted ones, real commits, a made-up metric, or some that plain runs measure too")
	benchtime = flag.Duration("benchtime", 30*time.Millisecond, "length of each of benchstat's runs")
	busy      = flag.Bool("busy", true, "keep one core busy; say false if something else does")
	logPath   = flag.String("log", "", "keep each trial in this file, and skip those already there")
)

func main() {
	flag.Parse()
	if err := calibrate(flag.Args()); err != nil {
		log.Fatal(err)
	}
}

func calibrate(repositories []string) error {
	if !slices.Contains([]string{"planted", "commits", "metric", "plain"}, *changes) {
		return fmt.Errorf("-changes is planted, commits, metric or plain, not %q", *changes)
	}
	if len(repositories) == 0 && *changes != "metric" {
		return errors.New("name some git repositories that have Go benchmarks")
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	var j journal
	if saved, err := os.ReadFile(*logPath); err == nil {
		if err := json.Unmarshal(saved, &j); err != nil {
			return fmt.Errorf("%s: %w", *logPath, err)
		}
	}
	scratch, err := os.MkdirTemp("", "routebench-calibrate-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	routebench := filepath.Join(scratch, "routebench.exe")
	if err := product.BuildCommand(ctx, routebench); err != nil {
		return err
	}
	if *busy {
		go keepBusy(ctx)
	}
	if *changes == "metric" {
		l, err := emptyLab(ctx, "metric", routebench, scratch)
		if err != nil {
			return err
		}
		return calibrateMetric(ctx, l)
	}
	var labs []*lab
	for _, repository := range repositories {
		l, err := newLab(ctx, repository, routebench, scratch)
		if err != nil {
			return err
		}
		labs = append(labs, l)
	}
	if *changes == "plain" {
		l, err := emptyLab(ctx, madeUp, routebench, scratch)
		if err != nil {
			return err
		}
		return calibrateAgainstPlainRuns(ctx, append(labs, l))
	}
	complete, summary := j.complete, (*journal).summary
	if *changes == "commits" {
		complete, summary = j.completeCommits, (*journal).commitSummary
	}
	var names []string
	for _, l := range labs {
		if err := complete(ctx, l); err != nil {
			return err
		}
		names = append(names, l.name)
	}
	return summary(&j, names).Write(os.Stdout, "markdown")
}

// A journal has every trial so far.
type journal []outcome

// complete makes the trials on one repository that the journal lacks.
func (j *journal) complete(ctx context.Context, l *lab) error {
	if err := l.findPackages(ctx); err != nil {
		return err
	}
	for _, experiment := range []struct {
		planted float64
		trials  int
	}{{harmless, *rounds}, {slightly, *slight}, {faintly, *faint}} {
		for number := range experiment.trials {
			id := trialID{Repository: l.name, Planted: experiment.planted, Number: number}
			if err := j.add(id, func() (outcome, error) { return l.trial(ctx, id) }); err != nil {
				return err
			}
		}
	}
	return nil
}

// add makes a trial, unless the journal has it.
func (j *journal) add(id trialID, try func() (outcome, error)) error {
	if slices.ContainsFunc(*j, func(o outcome) bool { return o.trialID == id }) {
		return nil
	}
	o, err := try()
	if err != nil {
		return fmt.Errorf("%+v: %w", id, err)
	}
	log.Print(o)
	if *j = append(*j, o); *logPath == "" {
		return nil
	}
	saved, err := json.Marshal(j)
	if err != nil {
		return err
	}
	return atomicfile.Write(*logPath, saved)
}

func keepBusy(ctx context.Context) {
	for text := strings.Repeat("busy ", 1000); ctx.Err() == nil; {
		_ = strings.Count(text, "sy b")
	}
}
