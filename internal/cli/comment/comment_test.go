package comment

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/routebench/routebench/internal/cli/app"
	"github.com/routebench/routebench/internal/cli/comment/githubtest"
	"github.com/routebench/routebench/internal/results"
	"github.com/routebench/routebench/internal/stats/verdict"
)

// waits are the pauses since the last start.
var waits []time.Duration

func start(t *testing.T, event string) *githubtest.Server {
	waits, after = nil, func(wait time.Duration) <-chan time.Time { waits = append(waits, wait); return time.After(0) }
	for _, name := range []string{"GITHUB_EVENT_NAME", "GITHUB_WORKFLOW", "GITHUB_JOB"} {
		t.Setenv(name, "")
	}
	s := githubtest.Start(t)
	t.Setenv("GITHUB_API_URL", s.URL)
	t.Setenv("GITHUB_REPOSITORY", githubtest.Repository)
	t.Setenv("GITHUB_TOKEN", githubtest.Token)
	t.Setenv("GITHUB_EVENT_PATH", write(t, "event.json", event))
	return s
}

const onSeven = `{"pull_request": {"number": 7}}`

func write(t *testing.T, name, text string) string {
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func row(name string, said verdict.Verdict, change float64) verdict.Row {
	return verdict.Row{Name: name, Unit: "ns/op", Verdict: said, Old: new(100.0), New: new(100 + 100*change), Change: &change}
}

func saved(t *testing.T, shard string, rows ...verdict.Row) string {
	return savedGate(t, results.Gate{Shard: shard, Report: verdict.NewReport(rows, verdict.Policy{}, nil)})
}

func savedGate(t *testing.T, g results.Gate) string {
	g.Header = results.NewHeader("gate", 0)
	data, _ := json.Marshal(g)
	return filepath.Dir(write(t, "gate.json", string(data)))
}

func post(t *testing.T, args ...string) error {
	var printed strings.Builder
	cmd := Command(&app.App{Stdout: &printed, Stderr: &printed, Status: app.NewStatus(app.Output{})})
	cmd.SetArgs(args)
	cmd.SetOut(io.Discard)
	cmd.SetErr(io.Discard)
	err := cmd.ExecuteContext(t.Context())
	if all := fmt.Sprint(&printed, err); strings.Contains(all, githubtest.Token) {
		t.Errorf("the token is printed: %s", all)
	}
	return err
}

// only posts, and gives the one comment that there must then be.
func only(t *testing.T, s *githubtest.Server, args ...string) string {
	t.Helper()
	if err := post(t, args...); err != nil || len(s.Comments) != 1 {
		t.Fatalf("%d comments (%v)", len(s.Comments), err)
	}
	return s.Comments[0].Body
}

func TestOursIsFoundAmongManyAndACopyIsLeftAlone(t *testing.T) {
	for _, login := range []string{"", "maintainer"} {
		s := start(t, onSeven)
		s.Login = login
		first := only(t, s, saved(t, "", row("BenchmarkA", verdict.Regressed, 1)))
		ours := s.Comments[0].User.Login
		s.Comments = nil
		s.Add("7", "stranger", first)
		s.Add("7", "other[bot]", first)
		s.Add("7", ours, "> "+strings.ReplaceAll(first, "\n", "\n> "))
		for len(s.Comments) < 249 {
			s.Add("7", "someone", "Looks good")
		}
		s.Add("7", ours, first)
		if err := post(t, saved(t, "", row("BenchmarkA", verdict.OK, 0))); err != nil || len(s.Comments) != 250 {
			t.Fatalf("%d comments (%v)", len(s.Comments), err)
		}
		if s.Comments[0].Body != first || s.Comments[1].Body != first || !strings.HasPrefix(s.Comments[2].Body, ">") ||
			!strings.HasPrefix(first, "### Benchmarks: regressed\n") || !strings.HasPrefix(s.Comments[249].Body, "### Benchmarks: ok\n") {
			t.Errorf("got %+v and %+v", s.Comments[:3], s.Comments[249])
		}
	}
}

func TestAPassingFailureNeverLeavesTwoComments(t *testing.T) {
	lose := func(then func(http.ResponseWriter)) func(http.ResponseWriter, *http.Request, http.Handler) {
		return func(w http.ResponseWriter, r *http.Request, api http.Handler) {
			api.ServeHTTP(httptest.NewRecorder(), r)
			then(w)
		}
	}
	limit := func(status int, header ...string) func(http.ResponseWriter, *http.Request, http.Handler) {
		return func(w http.ResponseWriter, _ *http.Request, _ http.Handler) {
			for i := 0; i < len(header); i += 2 {
				w.Header().Set(header[i], header[i+1])
			}
			githubtest.Refuse(w, status, "API rate limit exceeded for "+githubtest.Token)
		}
	}
	for name, fail := range map[string]func(http.ResponseWriter, *http.Request, http.Handler){
		"a lost connection":    lose(func(http.ResponseWriter) { panic(http.ErrAbortHandler) }),
		"a 502 after it":       lose(func(w http.ResponseWriter) { w.WriteHeader(http.StatusBadGateway) }),
		"half a reply":         lose(func(w http.ResponseWriter) { _, _ = io.WriteString(w, `{"id"`) }),
		"a secondary limit":    limit(http.StatusTooManyRequests, "Retry-After", "0"),
		"the hour's allowance": limit(http.StatusForbidden, "X-RateLimit-Remaining", "0", "X-RateLimit-Reset", "1"),
	} {
		for _, method := range []string{http.MethodGet, http.MethodPost} {
			t.Run(name+" on "+method, func(t *testing.T) {
				s := start(t, onSeven)
				s.Intercept = func(w http.ResponseWriter, r *http.Request, api http.Handler) {
					if r.Method != method {
						api.ServeHTTP(w, r)
						return
					}
					s.Intercept = nil
					fail(w, r, api)
				}
				if only(t, s, saved(t, "", row("BenchmarkA", verdict.OK, 0))); s.Intercept != nil {
					t.Error("nothing failed")
				}
			})
		}
	}
}

func TestTwinsFromARaceBecomeOne(t *testing.T) {
	s, folder := start(t, onSeven), saved(t, "", row("BenchmarkA", verdict.OK, 0))
	s.Add("7", githubtest.Bot, only(t, s, folder))
	only(t, s, folder)
}

// replying answers every request on comments alike.
func replying(status int, body string, header ...string) func(*githubtest.Server) {
	return func(s *githubtest.Server) {
		s.Intercept = func(w http.ResponseWriter, r *http.Request, api http.Handler) {
			if !strings.Contains(r.URL.Path, "comments") {
				api.ServeHTTP(w, r)
				return
			}
			for pair := range slices.Chunk(header, 2) {
				w.Header().Set(pair[0], pair[1])
			}
			w.WriteHeader(status)
			_, _ = io.WriteString(w, body)
		}
	}
}

func TestWaitsGrowUnderARateLimit(t *testing.T) {
	const limit = `{"message": "You have exceeded a secondary rate limit"}`
	for want, prepare := range map[string]func(*githubtest.Server){
		"[1m0s 2m0s 4m0s]":    replying(http.StatusForbidden, limit),
		"[10s 20s 40s 1m20s]": replying(http.StatusTooManyRequests, limit, "Retry-After", "10"),
		"[1s 2s 4s 8s]":       replying(http.StatusBadGateway, ""),
	} {
		prepare(start(t, onSeven))
		if err := post(t, saved(t, "")); fmt.Sprint(waits) != want || !strings.Contains(fmt.Sprint(err), "that was try") {
			t.Errorf("got %v (%v), want %s", waits, err, want)
		}
	}
}

func TestOnlyALackOfPermissionIsBlamedOnThat(t *testing.T) {
	replying(http.StatusForbidden, `{"message": "Unable to create comment because issue is locked."}`)(start(t, onSeven))
	if said := fmt.Sprint(post(t, saved(t, ""))); !strings.Contains(said, "issue is locked") || strings.Contains(said, "permission") {
		t.Error(said)
	}
}

func TestARefusalSaysWhatToDo(t *testing.T) {
	always := func(status int, name, value string) func(*githubtest.Server) {
		return func(s *githubtest.Server) {
			s.Intercept = func(w http.ResponseWriter, _ *http.Request, _ http.Handler) {
				w.Header().Set(name, value)
				w.WriteHeader(status)
			}
		}
	}
	for want, prepare := range map[string]func(*githubtest.Server){
		"lacks the permission pull-requests: write": func(s *githubtest.Server) { s.ReadOnly = true },
		"GITHUB_TOKEN is wrong":                     func(*githubtest.Server) { t.Setenv("GITHUB_TOKEN", "old") },
		"set GITHUB_TOKEN":                          func(*githubtest.Server) { t.Setenv("GITHUB_TOKEN", "") },
		"name the pull request with --pr":           func(*githubtest.Server) { t.Setenv("GITHUB_EVENT_PATH", "") },
		"pull_request_target is refused":            func(*githubtest.Server) { t.Setenv("GITHUB_EVENT_NAME", "pull_request_target") },
		"that was try 5":                            always(http.StatusServiceUnavailable, "Via", "proxy"),
		"the rate limit ends only in 1h":            always(http.StatusForbidden, "Retry-After", "3600"),
		"Validation Failed: body missing_field: It is too long: Really": replying(http.StatusUnprocessableEntity,
			`{"message": "Validation Failed", "errors": [{"field": "body", "code": "missing_field"}, {"code": "custom", "message": "It is too long"}, "Really"]}`),
		"with 302": always(http.StatusFound, "Location", githubtest.Start(t).URL),
	} {
		s := start(t, onSeven)
		prepare(s)
		if err := post(t, saved(t, "", row("BenchmarkA", verdict.OK, 0))); !strings.Contains(fmt.Sprint(err), want) || len(s.Comments) > 0 {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestTwoThousandBenchmarksFitAndTheWorstStay(t *testing.T) {
	for _, said := range []verdict.Verdict{verdict.OK, verdict.Regressed} {
		var rows []verdict.Row
		for i := range 2000 {
			rows = append(rows, row(fmt.Sprint("Benchmark", strings.Repeat("é", 40), i), said, 0.01))
		}
		worst := row("BenchmarkWorst", verdict.Regressed, 3)
		worst.Culprits = []verdict.Culprit{{Function: "p.slow", Gain: 300, File: "p.go", Line: 12}}
		body := only(t, start(t, onSeven), saved(t, "", append(rows, worst)...))
		shown, left := strings.Count(body, "\n| Benchmark"), regexp.MustCompile(`(\d+) more rows are left out`).FindStringSubmatch(body)
		if left == nil || left[1] != fmt.Sprint(2001-shown) || !strings.Contains(body, "---|\n| BenchmarkWorst ") ||
			!strings.Contains(body, "p.slow gained 300 ns per op, at p.go line 12") || strings.Count(body, "<details>") != strings.Count(body, "</details>") {
			t.Errorf("%d rows are shown, and %v", shown, left)
		}
	}
}

func TestAStrangersTextStaysText(t *testing.T) {
	const text = "@someone #12 GH-3 <img src=x> </details> [a](https://example.com) www.example.com :tada: $x$ `a` | b\n# Title \u202e" + "<!-- routebench gate -->"
	r := row(text, verdict.Regressed, 1)
	r.Unit, r.Note, r.Package, r.Config, r.Culprits = text, text, text, text, []verdict.Culprit{{Function: text, File: text}}
	g := results.Gate{Report: verdict.NewReport([]verdict.Row{r}, verdict.Policy{}, []string{text}), Measured: results.Measured{Head: text}}
	g.PolicyChanges = []string{text}
	body := only(t, start(t, onSeven), savedGate(t, g), "--key", text)
	body = strings.TrimPrefix(strings.TrimSuffix(body, markerFor(text)), "###")
	if live := regexp.MustCompile("@\\w|#\\d|GH-|<|[^\\\\][[`]|://|www\\.|:tada|\\$x|\n#|\u202e| \\| b").FindString(body); live != "" || !strings.Contains(body, "someone") {
		t.Errorf("%q is live in:\n%s", live, body)
	}
}

func TestShardsAreJoinedAndAMissingOneIsNamed(t *testing.T) {
	one, three := saved(t, "1/3", row("BenchmarkA", verdict.OK, 0)), saved(t, "3/3", row("BenchmarkC", verdict.OK, 0))
	for want, folders := range map[string][]string{
		`(?s)^### Benchmarks: regressed\n\n1 regressed, 2 ok`:            {one, saved(t, "2/3", row("BenchmarkB", verdict.Regressed, 1)), three},
		`(?s)^### Benchmarks: inconclusive, but.*shard 2/3 is missing\.`: {one, "absent", three},
		`(?s)missing: 2/1000000000, .*, 999999989 more`:                  {saved(t, "1/1000000000")},
	} {
		if body := only(t, start(t, onSeven), folders...); !regexp.MustCompile(want).MatchString(body) {
			t.Errorf("want %s in:\n%s", want, body)
		}
	}
}

func TestADamagedOrHugeFolderIsRefused(t *testing.T) {
	with := func(text string) []string { return []string{filepath.Dir(write(t, "gate.json", text))} }
	const start1 = `{"format_version": 1, "kind": "gate", `
	at := func(shard, commit string) string {
		return savedGate(t, results.Gate{Shard: shard, Report: verdict.Report{Verdict: verdict.OK}, Measured: results.Measured{Head: commit}})
	}
	one, link := saved(t, "1/3"), t.TempDir()
	cases := map[string][]string{
		"gate.json:2: the file is damaged": with(start1 + "\n\"verdict"),
		"it has no verdict":                with(start1 + `"verdict": "@all"}`),
		"benchmark 1 has no verdict":       with(start1 + `"verdict": "ok", "benchmarks": [{}]}`),
		"their shard is none":              with(start1 + `"verdict": "ok", "shard": "4/3"}`),
		"is not what a gate saves":         with(`{"format_version": 1, "kind": "run"}`),
		"is too large: it has 17 MiB":      with(strings.Repeat(" ", 17<<20)),
		"is too large: it has more than":   with(strings.Repeat("{},", 1<<20)),
		"name the folder that gate --out":  {t.TempDir()},
		"are both shard 1/3":               {one, one},
		"at another commit":                {at("1/2", "a"), at("2/2", "b")},
		"no shard of the same gate":        {one, saved(t, "2/4")},
	}
	if os.Symlink(filepath.Join(one, "gate.json"), filepath.Join(link, "gate.json")) == nil {
		cases["no plain file"] = []string{link}
	}
	for want, folders := range cases {
		s := start(t, onSeven)
		if err := post(t, folders...); !strings.Contains(fmt.Sprint(err), want) || len(s.Comments) > 0 {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestAfterAWorkflowRunOnlyItsOwnPullRequestGetsTheComment(t *testing.T) {
	head := strings.Repeat("a", 40)
	s := start(t, `{"workflow_run": {"head_sha": "`+head+`", "head_branch": "fix", "head_repository": {"full_name": "fork/name"}, "pull_requests": []}}`)
	pull := func(number int, sha, repository string) string {
		return fmt.Sprintf(`{"number": %d, "head": {"sha": %q, "ref": "fix", "repo": {"full_name": %q}}}`, number, sha, repository)
	}
	s.Pulls = map[string]string{"1": pull(1, strings.Repeat("b", 40), "fork/name"), "2": pull(2, head, "copy/name")}
	folder := savedGate(t, results.Gate{Report: verdict.NewReport(nil, verdict.Policy{}, nil), Measured: results.Measured{Head: head}})
	for _, number := range []string{"0", "1", "2", "9"} {
		if err := post(t, folder, "--pr", number); err == nil || len(s.Comments) > 0 {
			t.Fatalf("--pr %s: got %+v", number, s.Comments)
		}
	}
	s.Pulls["3"] = pull(3, head, "fork/name")
	if only(t, s, folder); s.Comments[0].On != "3" || !strings.Contains(only(t, s, folder, "--pr", "3"), head) {
		t.Errorf("got %+v", s.Comments)
	}
}
