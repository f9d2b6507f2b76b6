package problem

import (
	"cmp"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strconv"
	"strings"
)

var (
	mixOption     = Option{Name: "mix", Usage: "how often each operation is timed, such as Get=9,Add=1; repeat it for several mixes", Repeats: true}
	keysOption    = Option{Name: "keys", Usage: "how keys are drawn: random, zipf, or zipf=EXPONENT (default random,zipf)", Choices: []string{"random", "zipf"}}
	threadsOption = Option{Name: "threads", Usage: "time with these numbers of goroutines, such as 1,2,8 (default: up to one for each core)"}
)

const (
	mostShare, mostThreads = 1_000_000, 1024
	// usualSkew is the exponent of Zipf's law that YCSB uses (Cooper and others, 2010).
	usualSkew, mostSkew = 0.99, 10
)

// mixes reads --mix, or else the Machine's own, as the shares of the operations.
func (m mixer[S]) mixes(in Input) (all [][]int, _ error) {
	texts, from := m.usualMixes, "the Machine's Mixes"
	if given := in.Options[mixOption.Name]; given != "" || len(texts) == 0 {
		texts, from = strings.Split(given, OptionSeparator), "--mix"
	}
	for _, text := range texts {
		shares, err := m.shares(text)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", from, err)
		}
		all = append(all, shares)
	}
	return all, nil
}

// shares reads one mix. An operation that it does not name is not timed.
func (m mixer[S]) shares(given string) ([]int, error) {
	shares, names := make([]int, len(m.Ops)), make([]string, len(m.Ops))
	for i, op := range m.Ops {
		if names[i] = op.Name; given == "" {
			shares[i] = op.Share
		}
	}
	for _, part := range listed(given) {
		name, number, _ := strings.Cut(strings.Replace(part, ":", "=", 1), "=")
		i := slices.Index(names, strings.TrimSpace(name))
		if i < 0 {
			return nil, fmt.Errorf("no operation %q; there are %s", name, strings.Join(names, ", "))
		}
		share, err := strconv.Atoi(cmp.Or(strings.TrimSpace(number), "1"))
		if err != nil || share < 0 || share > mostShare {
			return nil, fmt.Errorf("the share of %s must be a whole number from 0 to %d, not %q", name, mostShare, number)
		}
		if op := m.Ops[i]; share > 0 && (op.When != nil || op.Sleep > 0) {
			return nil, fmt.Errorf("%s waits, so it cannot be timed", name)
		}
		if shares[i] != 0 {
			return nil, fmt.Errorf("%s has two shares in one mix", name)
		}
		shares[i] = share
	}
	if slices.Max(shares) == 0 {
		return nil, errors.New("no operation has a share, so there is nothing to time")
	}
	return shares, nil
}

// skews reads --keys, as exponents of Zipf's law. Zero is an even choice.
func (m mixer[S]) skews(in Input) (skews []float64, _ error) {
	given, hasKeys := in.Options[keysOption.Name], false
	for op := range m.Ops {
		hasKeys = hasKeys || m.HasKey(op)
	}
	switch {
	case !hasKeys && given != "":
		return nil, errors.New("--keys: no operation takes a key")
	case !hasKeys:
		return []float64{0}, nil
	case len(listed(given)) == 0:
		return []float64{0, usualSkew}, nil
	}
	for _, word := range listed(given) {
		skew, isNamed := map[string]float64{"random": 0, "zipf": usualSkew}[word]
		if !isNamed {
			number, isZipf := strings.CutPrefix(word, "zipf=")
			if skew, _ = strconv.ParseFloat(number, 64); !isZipf || !(skew > 0 && skew <= mostSkew) {
				return nil, fmt.Errorf("--keys: %q is neither random, zipf, nor zipf=EXPONENT with an exponent above 0 and up to %d", word, mostSkew)
			}
		}
		skews = append(skews, skew)
	}
	return skews, nil
}

// threads reads --threads. The default doubles up to the number of cores.
func (m mixer[S]) threads(in Input) (counts []int, _ error) {
	if !m.Concurrent {
		return []int{1}, nil
	}
	for _, word := range listed(in.Options[threadsOption.Name]) {
		count, err := strconv.Atoi(word)
		if err != nil || count < 1 || count > mostThreads {
			return nil, fmt.Errorf("--threads: %q is no number from 1 to %d", word, mostThreads)
		}
		counts = append(counts, count)
	}
	if counts == nil {
		most := min(cmp.Or(in.Workers, runtime.NumCPU()), mostThreads)
		for count := 1; count < most; count *= 2 {
			counts = append(counts, count)
		}
		counts = append(counts, most)
	}
	slices.Sort(counts)
	return slices.Compact(counts), nil
}

func listed(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return r == ',' || r == ' ' })
}
