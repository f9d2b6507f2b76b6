package outside

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"
)

// TestMain makes the test binary a program to talk to, when its first argument says so.
func TestMain(m *testing.M) {
	switch append(os.Args, "")[1] {
	case "runner":
		serve()
	case "one-shot":
		misbehave(os.Args[3])
		input, _ := os.ReadFile(os.Args[2])
		fmt.Printf("\ufeff%s%s", input, os.Args[3])
	default:
		m.Run()
	}
}

func misbehave(how string) {
	switch how {
	case "crash":
		fmt.Fprintln(os.Stderr, "out of luck")
		os.Exit(3)
	case "hang":
		time.Sleep(time.Hour)
	case "flood":
		for {
			fmt.Println(strings.Repeat("chatter ", 10))
		}
	}
}

// serve is a runner whose answer is its input, followed by its queries.
func serve() {
	var input, queries []byte
	for requests := bufio.NewScanner(os.Stdin); requests.Scan(); {
		verb, argument, _ := strings.Cut(requests.Text(), " ")
		misbehave(verb)
		reply := "ok"
		switch verb {
		case "load":
			input, _ = os.ReadFile(argument)
		case "queries":
			queries, _ = os.ReadFile(argument)
		case "answer":
			_ = os.WriteFile(argument, append(input, queries...), 0o600)
		case "say":
			reply = argument
		default:
			reply = "unsupported"
		}
		fmt.Println(reply)
	}
}

// limitFor is short only where the program is meant to pass it.
func limitFor(how string) time.Duration {
	if how == "hang" {
		return 50 * time.Millisecond
	}
	return time.Minute
}

func newRunner(ctx context.Context, t *testing.T) *Runner {
	r, err := NewRunner(ctx, []string{os.Args[0], "runner"})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(r.Close)
	r.SetLimit(time.Minute)
	return r
}

func requireFault(t *testing.T, err error, kind FaultKind, words string) {
	t.Helper()
	if fault, ok := errors.AsType[*Fault](err); !ok || fault.Kind != kind || !strings.Contains(err.Error(), words) || IsNoVerdict(err) {
		t.Errorf("got %#v, want a fault of kind %d with %q", err, kind, words)
	}
}

func TestARunnerAnswersAndCleansUp(t *testing.T) {
	r := newRunner(t.Context(), t)
	if err := r.Load("input\n", "txt"); err != nil {
		t.Fatal(err)
	}
	if got, err := r.Ask([]string{"a", "b"}, 3); got != "input\na\nb\n" || err != nil {
		t.Errorf("got %q (%v)", got, err)
	}
	if err := r.Do("unknown", "1"); !errors.Is(err, ErrUnsupported) || !IsNoVerdict(err) || r.Loads() != 1 {
		t.Errorf("a refusal gave %v, and left %d loads", err, r.Loads())
	}
	r.Close()
	if _, err := os.Stat(r.folder); err == nil || r.Command() != nil {
		t.Error("its folder or its process is still there")
	}
}

func TestARunnerIsStartedAgainAfterEachKindOfFault(t *testing.T) {
	r := newRunner(t.Context(), t)
	for _, c := range []struct {
		verb, argument string
		kind           FaultKind
		words          string
	}{
		{"crash", "", Crash, "exit status 3, after writing: out of luck"},
		{"say", "error no room", Crash, "error no room"},
		{"say", "perhaps", Unparsable, `is "perhaps"; want ok`},
		{"hang", "", TimeOut, "must flush each reply"},
		{"flood", "", Flood, "printed more than"},
	} {
		r.SetLimit(limitFor(c.verb))
		requireFault(t, r.Do(c.verb, c.argument), c.kind, c.words)
		r.SetLimit(time.Minute)
		if err := r.Ping(); err != nil {
			t.Errorf("after %s: %v", c.verb, err)
		}
	}
}

func TestAnInterruptionAccusesNobody(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	r := newRunner(ctx, t)
	if err := r.Ping(); err != nil {
		t.Fatal(err)
	}
	interrupt()
	if err := r.Do("hang", ""); !IsNoVerdict(err) {
		t.Errorf("got %v", err)
	}
}

func TestAOneShotRunsOnceForEachDestination(t *testing.T) {
	o, err := NewOneShot(t.Context(), []string{os.Args[0], "one-shot", "{file}", "{dest}"})
	if err != nil {
		t.Fatal(err)
	}
	defer o.Close()
	if err := o.Load("to ", "txt"); err != nil {
		t.Fatal(err)
	}
	o.SetLimit(time.Minute)
	if got, err := o.Ask([]string{"1", "2"}, 2); got != "to 1\nto 2" || err != nil {
		t.Errorf("got %q (%v)", got, err)
	}
	for how, kind := range map[string]FaultKind{"crash": Crash, "hang": TimeOut, "flood": Flood} {
		o.SetLimit(limitFor(how))
		_, err := o.Ask([]string{how}, 1)
		requireFault(t, err, kind, "")
	}
}

func TestAMissingProgramIsRefusedAtOnce(t *testing.T) {
	for _, command := range [][]string{nil, {"no-such-program-anywhere"}} {
		if _, err := NewRunner(t.Context(), command); err == nil {
			t.Errorf("%q was taken", command)
		}
	}
}

func TestAnAnswerSaysWhereItIsUnparsable(t *testing.T) {
	a := &Answer{rest: "\n yes \r\n\nextra\n"}
	if line, ok := a.NextFilled(); line != "yes" || !ok {
		t.Errorf("got %q", line)
	}
	requireFault(t, a.Finish("yes"), Unparsable, `line 4 is "extra"; want yes, and nothing else`)
	a.Next()
	requireFault(t, a.Want("more"), Unparsable, "the output ends after 4 lines; want more")
}
