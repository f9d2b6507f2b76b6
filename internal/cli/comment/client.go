package comment

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/url"
	"os"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// This is as much of GitHub's REST API as the command needs. The rules on refusals and waiting are from its page
// "Troubleshooting the REST API".

type client struct {
	// root is the API's URL, and repository the path from there, such as /repos/owner/name.
	root, repository string
	token            string
	http             *http.Client
	note             func(format string, args ...any)
}

var repositoryName = regexp.MustCompile(`^[\w.-]+/[\w.-]+$`)

func newClient(note func(format string, args ...any)) (*client, error) {
	const patience = 30 * time.Second
	token, tokenErr := required("GITHUB_TOKEN", "a token with the permission pull-requests: write")
	repository, err := required("GITHUB_REPOSITORY", "the repository, as OWNER/NAME")
	if err = cmp.Or(tokenErr, err); err != nil {
		return nil, err
	}
	if !repositoryName.MatchString(repository) {
		return nil, fmt.Errorf("GITHUB_REPOSITORY is %q; want OWNER/NAME", repository)
	}
	if strings.ContainsFunc(token, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return nil, errors.New("GITHUB_TOKEN has a space, or another character that no token has")
	}
	root := strings.TrimRight(cmp.Or(os.Getenv("GITHUB_API_URL"), "https://api.github.com"), "/")
	if u, err := url.Parse(root); err != nil || u.Host == "" || u.Scheme != "https" && u.Scheme != "http" {
		return nil, errors.New("GITHUB_API_URL is no URL such as https://api.github.com")
	}
	return &client{root, "/repos/" + repository, token, &http.Client{Timeout: patience, CheckRedirect: staysHome}, note}, nil
}

// staysHome follows a repository that has been renamed, but takes the token to no other server. Nor does it let a
// redirect turn a write into a read, which would look like success.
func staysHome(next *http.Request, via []*http.Request) error {
	const mostRedirects = 5
	if first := via[0]; next.URL.Host != first.URL.Host || next.URL.Scheme != first.URL.Scheme || next.Method != first.Method || len(via) > mostRedirects {
		return http.ErrUseLastResponse
	}
	return nil
}

// A refusal is a reply that trying again would not change.
type refusal struct {
	status int
	text   string
}

func (r refusal) Error() string { return r.text }

func hasStatus(err error, status int) bool {
	r, ok := errors.AsType[refusal](err)
	return ok && r.status == status
}

func isGone(err error) bool { return hasStatus(err, http.StatusNotFound) }

// A passing failure is worth another try. Under a rate limit that is after wait, at the earliest.
type passing struct {
	error
	isLimited bool
	wait      time.Duration
}

// call makes one request. text, if set, is sent as a comment's body.
func call[T any](ctx context.Context, c *client, method, path string, text *string) (reply T, _ http.Header, err error) {
	const longestReply = 64 << 20 // a page of the longest comments, in escapes
	var body []byte
	if text != nil {
		body, _ = json.Marshal(map[string]string{"body": *text}) // a string always can be
	}
	request, err := http.NewRequestWithContext(ctx, method, c.root+path, bytes.NewReader(body))
	if err != nil {
		return reply, nil, err
	}
	request.Header = http.Header{
		"Accept": {"application/vnd.github+json"}, "Content-Type": {"application/json"}, "X-Github-Api-Version": {"2022-11-28"},
		"Authorization": {"Bearer " + c.token}, "User-Agent": {"routebench"},
	}
	response, err := c.http.Do(request)
	if err != nil {
		return reply, nil, passing{error: errors.New(c.redact(err.Error()))}
	}
	defer response.Body.Close()
	data, err := io.ReadAll(io.LimitReader(response.Body, longestReply))
	if response.StatusCode >= http.StatusMultipleChoices {
		return reply, nil, c.failure(response, data)
	}
	if err == nil && response.StatusCode != http.StatusNoContent {
		err = json.Unmarshal(data, &reply)
	}
	if err != nil {
		return reply, nil, passing{error: fmt.Errorf("the reply to %s %s is cut off, or is not the API's: %w", method, request.URL.Path, err)}
	}
	return reply, response.Header, nil
}

func (c *client) redact(text string) string { return strings.ReplaceAll(text, c.token, "***") }

// A complaint is the body of a reply that is no success.
type complaint struct {
	Message string
	// Errors are the faults of a request that was not valid. Each is a text or an object.
	Errors []json.RawMessage
}

func (c complaint) String() string {
	words := []string{c.Message}
	for _, raw := range c.Errors {
		var fault struct{ Field, Code, Message string }
		if json.Unmarshal(raw, &fault) != nil {
			_ = json.Unmarshal(raw, &fault.Message) // anything else says nothing
		}
		words = append(words, cmp.Or(fault.Message, strings.TrimSpace(fault.Field+" "+fault.Code)))
	}
	return strings.Join(words, ": ")
}

// failure says what a reply that is no success means.
func (c *client) failure(r *http.Response, body []byte) error {
	said := complaint{Message: http.StatusText(r.StatusCode)}
	_ = json.Unmarshal(body, &said) // a proxy's page is none
	what := fmt.Sprintf("GitHub answers %s %s with %d: %.500s", r.Request.Method, r.Request.URL.Path, r.StatusCode, c.redact(said.String()))
	needed := "pull-requests: write"
	if r.Request.Method == http.MethodGet {
		needed = "pull-requests: read, and to post, pull-requests: write"
	}
	switch wait, isLimited := rateLimit(r, said.Message); {
	case isLimited:
		return passing{errors.New(what), true, wait}
	case r.StatusCode >= http.StatusInternalServerError:
		return passing{error: errors.New(what)}
	case r.StatusCode == http.StatusUnauthorized:
		what += "; GITHUB_TOKEN is wrong, or has expired"
	// Other causes of a 403, such as a locked thread or an archived repository, speak for themselves.
	case r.StatusCode == http.StatusForbidden && strings.HasPrefix(said.Message, "Resource not accessible by"):
		what += "; the token lacks the permission " + needed + ". A fork's pull request never has it: see the recipe for forks in docs/github.md"
	case r.StatusCode == http.StatusNotFound: // which is also said of what the token may not see
		what += "; either there is no such pull request, or the token lacks the permission " + needed
	}
	return refusal{r.StatusCode, what}
}

func rateLimit(r *http.Response, message string) (wait time.Duration, isLimited bool) {
	if seconds, err := strconv.ParseUint(r.Header.Get("Retry-After"), 10, 31); err == nil {
		return time.Duration(seconds) * time.Second, true
	}
	if r.StatusCode != http.StatusForbidden && r.StatusCode != http.StatusTooManyRequests {
		return 0, false
	}
	if reset, err := strconv.ParseInt(r.Header.Get("X-Ratelimit-Reset"), 10, 64); err == nil && r.Header.Get("X-Ratelimit-Remaining") == "0" {
		return time.Until(time.Unix(reset, 0)), true
	}
	return time.Minute, r.StatusCode == http.StatusTooManyRequests || strings.Contains(strings.ToLower(message), "rate limit")
}

// after is time.After, but for tests.
var after = time.After

// persist repeats some requests while their failure is a passing one. The pause doubles with each try. Under a rate
// limit it is also at least what the server has named, and twice the last such pause.
func (c *client) persist(ctx context.Context, try func() error) error {
	const mostTries, longestWait = 5, 5 * time.Minute
	var limited time.Duration
	for tries, pause := 1, time.Second; ; tries, pause = tries+1, 2*pause {
		err := try()
		failure, isPassing := errors.AsType[passing](err)
		wait := pause
		if failure.isLimited {
			limited = max(failure.wait, 2*limited, pause)
			wait = limited
		}
		switch {
		case !isPassing || ctx.Err() != nil:
			return cmp.Or(ctx.Err(), err)
		case failure.wait > longestWait:
			return fmt.Errorf("%w; the rate limit ends only in %v", err, wait.Round(time.Minute))
		case tries == mostTries || wait > longestWait:
			return fmt.Errorf("%w; that was try %d", err, tries)
		}
		c.note("%v; trying again in %v", err, wait.Round(time.Second))
		select {
		case <-after(wait):
		case <-ctx.Done():
		}
	}
}

// list gets every page of a list. It numbers the pages itself, so that no reply can send the token elsewhere.
func list[T any](ctx context.Context, c *client, path string, query url.Values) (all []T, _ error) {
	const perPage, mostPages = 100, 1000
	for page := 1; page <= mostPages; page++ {
		paged := url.Values{"per_page": {strconv.Itoa(perPage)}, "page": {strconv.Itoa(page)}}
		maps.Copy(paged, query)
		items, header, err := call[[]T](ctx, c, http.MethodGet, path+"?"+paged.Encode(), nil)
		if all = append(all, items...); err != nil || len(items) != perPage && !strings.Contains(header.Get("Link"), `rel="next"`) {
			return all, err
		}
	}
	return nil, fmt.Errorf("the list %s does not end", path)
}
