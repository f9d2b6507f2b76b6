//go:build linux

package action

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/routebench/routebench/internal/cli/comment/githubtest"
	"github.com/routebench/routebench/internal/gobench/policyfile"
	"github.com/routebench/routebench/internal/gobench/repotest"
)

// A site stands in for GitHub: a repository with a pull request from its branch, the API, and act as the runner.
type site struct {
	*testing.T
	server, action string
	api            *githubtest.Server
}

func newSite(t *testing.T) site {
	need(t, "act")
	s := site{t, origin(t), t.TempDir(), githubtest.Start(t)}
	// act copies an action's whole folder, so it gets one without the history and whatever else lies there.
	if log, err := run(root, nil, "sh", "-c", `git ls-files -co --exclude-standard | tar -cf - -T - | tar -xf - -C "$0"`, s.action); err != nil {
		t.Fatal(log)
	}
	return s
}

// push commits some files to a branch, which starts at main.
func (s site) push(branch string, files map[string]string) string {
	git(s.T, s.server, "checkout", "-q", "-B", branch, "main")
	for name, text := range files {
		if err := os.MkdirAll(filepath.Dir(filepath.Join(s.server, name)), 0o700); err != nil {
			s.Fatal(err)
		}
		write(s.T, filepath.Join(s.server, name), text)
	}
	git(s.T, s.server, "add", ".")
	git(s.T, s.server, "commit", "-q", "-m", "Work")
	return git(s.T, s.server, "rev-parse", "HEAD")
}

// run runs a job on the pull request, with a commit checked out. In the job's text, CLONE is the checkout.
func (s site) run(event, checkedOut, job string) (log string, _ error) {
	clone, scratch := checkOut(s.T, s.server, checkedOut), s.TempDir()
	payload := fmt.Sprintf(`{"number": 7, "pull_request": {"number": 7, "base": {"sha": %q, "ref": "main"}, "head": {"sha": %q, "ref": "branch"}}}`,
		git(s.T, s.server, "rev-parse", "main"), git(s.T, s.server, "rev-parse", "branch"))
	workflow := "name: ci\non: " + event + "\njobs:\n  gate:\n    runs-on: ubuntu-latest" + strings.ReplaceAll(job, "CLONE", clone)
	return run(clone, []string{"ACT_DISABLE_VERSION_CHECK=1"}, "act", event, "-P", "ubuntu-latest=-self-hosted", "--no-cache-server",
		"--action-offline-mode", "--container-daemon-socket", "-", "--local-repository", "routebench/routebench@v1="+s.action,
		"--action-cache-path", filepath.Join(scratch, "cache"), "--env", "GITHUB_API_URL="+s.api.URL, "--env", "GITHUB_REPOSITORY="+githubtest.Repository,
		"-s", "GITHUB_TOKEN="+githubtest.Token, "-e", write(s.T, filepath.Join(scratch, "event.json"), payload),
		"-W", write(s.T, filepath.Join(scratch, "gate.yml"), workflow))
}

// wantComments wants one comment for each pattern, in any order.
func (s site) wantComments(log string, patterns ...string) {
	s.Helper()
	for _, pattern := range patterns {
		matches := func(c githubtest.Comment) bool {
			return regexp.MustCompile("(?s)^### Benchmarks: " + pattern).MatchString(c.Body)
		}
		if len(s.api.Comments) != len(patterns) || !slices.ContainsFunc(s.api.Comments, matches) {
			s.Fatalf("want %s among %+v\n%s", pattern, s.api.Comments, log)
		}
	}
}

const usualJob = `
    steps:
      - id: gate
        uses: routebench/routebench@v1
        with:
          working-directory: CLONE
          threshold: 20%
          args: --benchtime 200ms --skip 'Two Words $(false)'
      - if: always()
        run: echo "the verdict is ${{ steps.gate.outputs.verdict }}"
`

func TestASlowChangeFailsAHarmlessOnePassesAndOneCommentStays(t *testing.T) {
	s := newSite(t)
	for _, c := range []struct {
		rounds            int
		readOnly          bool
		verdict, log, has string
	}{
		{2000, false, "regressed", `file=work\.go,line=3,`, "m.Work gained"},
		{1000, false, "ok", "updated the comment", "(1|3) ok.*Measured at HEAD, merged into"},
		{1000, true, "ok", "(?s)pull-requests: write.*could not be posted", "ok"},
	} {
		head := s.push("branch", map[string]string{"work.go": fmt.Sprintf(work, c.rounds, fmt.Sprintf("var Unused = %v", c.readOnly))})
		s.api.ReadOnly = c.readOnly
		log, err := s.run("pull_request", merged(t, s.server, head), usualJob)
		if (err != nil) != (c.verdict == "regressed") || !strings.Contains(log, "the verdict is "+c.verdict) || !regexp.MustCompile(c.log).MatchString(log) {
			t.Fatalf("%+v: %v\n%s", c, err, log)
		}
		s.wantComments(log, c.verdict+`\n.*`+strings.ReplaceAll(c.has, "HEAD", head))
	}
}

func TestACheckoutOfTheBaseIsNeverGreen(t *testing.T) {
	s := newSite(t)
	s.push("branch", map[string]string{"work.go": fmt.Sprintf(work, 2000, "")})
	base := git(t, s.server, "rev-parse", "main")
	if log, err := s.run("pull_request_target", base, usualJob); err == nil || !strings.Contains(log, "pull_request_target is refused") || len(s.api.Comments) > 0 {
		t.Fatalf("%v, with the comments %+v\n%s", err, s.api.Comments, log)
	}
	log, err := s.run("pull_request", base, usualJob)
	if err == nil || !strings.Contains(log, "the verdict is error") {
		t.Fatalf("%v\n%s", err, log)
	}
	if s.wantComments(log, "inconclusive.*the base could not be found"); strings.Contains(s.api.Comments[0].Body, "Measured at") {
		t.Error(s.api.Comments[0].Body)
	}
}

// matrixJob has the token in its environment, and a checkout that git takes for another user's.
const matrixJob = `
    strategy:
      fail-fast: false
      max-parallel: 1
      matrix:
        folder: [slow, accepted]
    env:
      GH_TOKEN: ${{ github.token }}
      MY_OWN: ${{ github.token }}
      OWNER
    steps:
      - uses: routebench/routebench@v1
        with:
          working-directory: CLONE/${{ matrix.folder }}
          args: --units allocs/op --benchtime 100x
`

func TestEachJobOfAMatrixKeepsItsCommentAndNoBenchmarkIsHandedTheToken(t *testing.T) {
	s := newSite(t)
	tests := repotest.Tests("os strings", `func BenchmarkF(b *testing.B) {
		for _, setting := range os.Environ() {
			name, value, _ := strings.Cut(setting, "=")
			if value != "" && (strings.Contains(value, "`+githubtest.Token+`") || strings.Contains(value, "/routebench.") || name == "GITHUB_ENV") {
				b.Fatal("it is given ", name)
			}
		}
		for b.Loop() { F() }
	}`)
	s.push("main", map[string]string{"slow/m.go": repotest.Code(1), "slow/m_test.go": tests, "accepted/m.go": repotest.Code(1), "accepted/m_test.go": tests})
	head := s.push("branch", map[string]string{
		"slow/m.go": repotest.Code(2), "accepted/m.go": repotest.Code(2),
		"accepted/" + policyfile.Name: "accepted: [{bench: F, ceiling: 2 allocs/op, reason: It keeps a copy}]",
	})
	owner := strings.NewReplacer("=", ": ", " ", "\n      ").Replace(asAnotherUser(t, s.server))
	log, err := s.run("pull_request", merged(t, s.server, head), strings.Replace(matrixJob, "OWNER", owner, 1))
	if err == nil {
		t.Error("the regression passes")
	}
	s.wantComments(log, `regressed\n\n\*\*ci / gate \(folder: slow\)`, `ok\n.*folder: accepted.*\| accepted; up to 2 allocs/op: It keeps a copy.*yml now says`)
	t.Log(s.api.Comments)
}

func TestABinaryThatWasReplacedDoesNotGetTheToken(t *testing.T) {
	s := newSite(t)
	head := s.push("branch", map[string]string{"replace.sh": `for file in "$RUNNER_TEMP"/routebench.*/routebench; do rm "$file"; cp /bin/true "$file"; done`})
	job := strings.Replace(usualJob, "--benchtime 200ms", "--benchtime 1x --before 'sh replace.sh || true'", 1)
	if log, err := s.run("pull_request", merged(t, s.server, head), job); err == nil || !strings.Contains(log, "has changed since it was built, and") {
		t.Errorf("%v\n%s", err, log)
	}
}
