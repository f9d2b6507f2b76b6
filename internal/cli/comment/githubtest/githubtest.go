// Package githubtest is a mock of the few parts of GitHub's REST API that the comment command uses.
package githubtest

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strconv"
	"sync"
	"testing"
	"unicode/utf8"
)

// These are what the mock expects, and who it says has written what is posted.
const (
	Repository = "owner/name"
	Token      = "secret-token"
	Bot        = "github-actions[bot]"
)

// A Comment is on the pull request with the number On.
type Comment struct {
	ID   int    `json:"id"`
	On   string `json:"-"`
	Body string `json:"body"`
	User User   `json:"user"`
}

// A User is an author.
type User struct {
	Login string `json:"login"`
}

// A Server is one repository. Its fields may be changed between requests.
type Server struct {
	URL      string
	Comments []Comment
	// Pulls has the JSON of each open pull request, by its number.
	Pulls map[string]string
	// Login is the token's user. A workflow's own token has none.
	Login    string
	ReadOnly bool
	// Intercept, if set, is given each request, and the handler that it may pass it to.
	Intercept func(w http.ResponseWriter, r *http.Request, api http.Handler)
	mu        sync.Mutex
}

// Start serves on a local port until the test ends.
func Start(t testing.TB) *Server {
	s, api := new(Server), http.NewServeMux()
	const repo = "/repos/" + Repository
	for pattern, handler := range map[string]http.HandlerFunc{
		"GET /user": s.user, "GET " + repo + "/pulls": s.pulls, "GET " + repo + "/pulls/{n}": s.pulls,
		"GET " + repo + "/issues/{n}/comments": s.list, "POST " + repo + "/issues/{n}/comments": s.write,
		"PATCH " + repo + "/issues/comments/{id}": s.write, "DELETE " + repo + "/issues/comments/{id}": s.write,
	} {
		api.Handle(pattern, handler)
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		s.mu.Lock()
		defer s.mu.Unlock()
		switch {
		case r.Header.Get("Authorization") != "Bearer "+Token:
			Refuse(w, http.StatusUnauthorized, "Bad credentials")
		case s.Intercept != nil:
			s.Intercept(w, r, api)
		default:
			api.ServeHTTP(w, r)
		}
	}))
	t.Cleanup(server.Close)
	s.URL = server.URL
	return s
}

// Add puts a comment on a pull request.
func (s *Server) Add(on, login, body string) {
	id := 1
	if len(s.Comments) > 0 {
		id += s.Comments[len(s.Comments)-1].ID
	}
	s.Comments = append(s.Comments, Comment{id, on, body, User{login}})
}

// Refuse replies with an error.
func Refuse(w http.ResponseWriter, status int, message string) {
	w.WriteHeader(status)
	reply(w, map[string]string{"message": message})
}

func reply[T any](w http.ResponseWriter, value T) { _ = json.NewEncoder(w).Encode(value) }

const inaccessible = "Resource not accessible by integration"

func (s *Server) user(w http.ResponseWriter, _ *http.Request) {
	if s.Login == "" {
		Refuse(w, http.StatusForbidden, inaccessible)
	} else {
		reply(w, User{s.Login})
	}
}

func (s *Server) pulls(w http.ResponseWriter, r *http.Request) {
	all := []json.RawMessage{}
	for _, pull := range s.Pulls {
		all = append(all, []byte(pull))
	}
	if number := r.PathValue("n"); number == "" {
		reply(w, all)
	} else if pull, ok := s.Pulls[number]; ok {
		reply(w, json.RawMessage(pull))
	} else {
		Refuse(w, http.StatusNotFound, "Not Found")
	}
}

func (s *Server) list(w http.ResponseWriter, r *http.Request) {
	const usualPage, largestPage = 30, 100
	all := slices.DeleteFunc(append([]Comment{}, s.Comments...), func(c Comment) bool { return c.On != r.PathValue("n") })
	size, err := strconv.Atoi(r.FormValue("per_page"))
	if size = min(size, largestPage); err != nil {
		size = usualPage
	}
	page, _ := strconv.Atoi(r.FormValue("page"))
	page = max(page, 1)
	if page*size < len(all) {
		w.Header().Set("Link", fmt.Sprintf(`<%s%s?per_page=%d&page=%d>; rel="next"`, s.URL, r.URL.Path, size, page+1))
	}
	reply(w, all[min((page-1)*size, len(all)):min(page*size, len(all))])
}

func (s *Server) write(w http.ResponseWriter, r *http.Request) {
	const longest = 65536
	var given Comment
	_ = json.NewDecoder(r.Body).Decode(&given) // a deletion has no body
	i := slices.IndexFunc(s.Comments, func(c Comment) bool { return strconv.Itoa(c.ID) == r.PathValue("id") })
	switch {
	case s.ReadOnly:
		Refuse(w, http.StatusForbidden, inaccessible)
	case utf8.RuneCountInString(given.Body) > longest:
		Refuse(w, http.StatusUnprocessableEntity, "Body is too long (maximum is 65536 characters)")
	case r.Method == http.MethodPost:
		login := s.Login
		if login == "" {
			login = Bot
		}
		s.Add(r.PathValue("n"), login, given.Body)
		w.WriteHeader(http.StatusCreated)
		reply(w, s.Comments[len(s.Comments)-1])
	case i < 0:
		Refuse(w, http.StatusNotFound, "Not Found")
	case r.Method == http.MethodDelete:
		s.Comments = slices.Delete(s.Comments, i, i+1)
		w.WriteHeader(http.StatusNoContent)
	default:
		s.Comments[i].Body = given.Body
		reply(w, s.Comments[i])
	}
}
