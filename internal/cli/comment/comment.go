// Package comment is the command that keeps a gate's verdict on a pull request, as one comment.
package comment

import (
	"context"
	"fmt"
	"net/http"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/routebench/routebench/internal/cli/app"
	"github.com/routebench/routebench/internal/cli/report"
	"github.com/routebench/routebench/internal/results"
)

const (
	// longestComment is GitHub's limit. That counts characters, so as a number of bytes it is on the safe side.
	longestComment = 65536
	// actionsBot writes whatever a workflow's own token posts.
	actionsBot = "github-actions[bot]"
)

// Command is "comment".
func Command(a *app.App) *cobra.Command {
	var number int
	var author, key string
	cmd := a.Command(app.Spec{
		Use: "comment DIR...", Short: "Keep a gate's verdict on a GitHub pull request, as one comment",
		Long: "It posts what gate --out DIR saved, or edits its earlier comment. Several folders, or those within\n" +
			"one, are the shards of one gate. It reads GITHUB_TOKEN, GITHUB_REPOSITORY and GITHUB_API_URL, and\n" +
			"without --pr the event in GITHUB_EVENT_PATH. It exits with 0 once the comment stands, whatever\n" +
			"the verdict.",
		Example: "routebench comment results\nroutebench comment shard-* --pr 12 --key linux",
		Args:    cobra.MinimumNArgs(1), Formats: []string{app.AsText, app.AsJSON},
	}, func(ctx context.Context, args []string) error {
		e, err := readEvent()
		if err != nil {
			return err
		}
		saved, err := readShards(args)
		if err != nil {
			return err
		}
		api, err := newClient(a.Note)
		if err != nil {
			return err
		}
		pr, err := findPullRequest(ctx, api, e, number)
		if err != nil {
			return err
		}
		subject, verdict := subjectOf(key, e, saved)
		end := footer(saved.measured, pr) + markerFor(subject)
		posted, err := keepCurrent(ctx, api, pr.Number, author, markerFor(subject), report.Digest(verdict, subject, longestComment-len(end))+end)
		if err != nil {
			return err
		}
		if a.Format == app.AsJSON {
			return app.PrintJSON(a, posted)
		}
		a.Printf("%s the comment on pull request %d: %s\n", posted.Action, posted.PullRequest, verdict.Verdict)
		return nil
	})
	cmd.Flags().IntVar(&number, "pr", 0, "the `number` of the pull request (default: the event's)")
	cmd.Flags().StringVar(&key, "key", "", "the `name` of this job's comment, which no other may share (default: its workflow and job)")
	cmd.Flags().StringVar(&author, "author", "", "the `login` that the token writes as, if it is an app's (default: the token's user, or "+actionsBot+")")
	return cmd
}

var commitHash = regexp.MustCompile(`^[0-9a-f]{40,64}$`)

// footer says which commit the verdict is on, since the comment outlives it. Only the gate knows that.
func footer(m results.Measured, pr pullRequest) string {
	if !commitHash.MatchString(m.Head) {
		return ""
	}
	what := m.Head
	switch isMerge := len(m.Parents) == 2 && commitHash.MatchString(m.Parents[0]); {
	case pr.Head.SHA == "" || pr.Head.SHA == m.Head:
	case isMerge && m.Parents[1] == pr.Head.SHA && commitHash.MatchString(pr.Head.SHA):
		what = pr.Head.SHA + ", merged into " + m.Parents[0]
	default:
		what += ", which is not the head of this pull request"
	}
	if m.Edited {
		what += ", with uncommitted changes"
	}
	return fmt.Sprintf("<sub>Measured at %s.</sub>\n\n", what)
}

type comment struct {
	ID   int64  `json:"id"`
	Body string `json:"body"`
	URL  string `json:"html_url"`
	User user   `json:"user"`
}

type user struct {
	Login string `json:"login"`
}

// An outcome is what was done, and where.
type outcome struct {
	Action      string `json:"action"` // posted or updated
	PullRequest int    `json:"pull_request"`
	ID          int64  `json:"id"`
	URL         string `json:"url"`
}

// keepCurrent leaves one comment of ours with the marker, and gives it the text.
//
// A post that fails may have taken effect all the same, with only its reply lost. So it is never just sent again:
// the whole of looking, and then editing or posting, is what is repeated.
func keepCurrent(ctx context.Context, api *client, number int, author, marker, body string) (done outcome, err error) {
	if author == "" {
		if author, err = whoAmI(ctx, api); err != nil {
			return done, err
		}
	}
	thread := fmt.Sprintf("%s/issues/%d/comments", api.repository, number)
	var reply comment
	err = api.persist(ctx, func() error {
		all, err := list[comment](ctx, api, thread, nil)
		if err != nil {
			return err
		}
		ours := slices.DeleteFunc(all, func(c comment) bool {
			return !strings.EqualFold(c.User.Login, author) || !strings.HasSuffix(strings.TrimSpace(c.Body), "\n"+marker)
		})
		if len(ours) == 0 {
			done.Action = "posted"
			reply, _, err = call[comment](ctx, api, http.MethodPost, thread, &body)
			return err
		}
		done.Action = "updated"
		path := func(c comment) string { return fmt.Sprintf("%s/issues/comments/%d", api.repository, c.ID) }
		if reply, _, err = call[comment](ctx, api, http.MethodPatch, path(ours[0]), &body); isGone(err) {
			return passing{error: err} // someone has just deleted it
		}
		for _, twin := range ours[1:] { // from two jobs that posted at the same moment
			if _, _, err := call[struct{}](ctx, api, http.MethodDelete, path(twin), nil); err != nil && !isGone(err) {
				return err
			}
		}
		return err
	})
	if writer := reply.User.Login; err == nil && writer != "" && !strings.EqualFold(writer, author) {
		api.note("warning: the token writes as %s; pass --author '%[1]s', or the next run will post a second comment", writer)
	}
	done.PullRequest, done.ID, done.URL = number, reply.ID, reply.URL
	return done, err
}

// whoAmI asks for the token's user. A workflow's own token has none, and is refused that.
func whoAmI(ctx context.Context, api *client) (login string, err error) {
	err = api.persist(ctx, func() error {
		me, _, err := call[user](ctx, api, http.MethodGet, "/user", nil)
		if login = me.Login; isGone(err) || hasStatus(err, http.StatusForbidden) {
			return nil
		}
		return err
	})
	if login == "" {
		login = actionsBot
	}
	return login, err
}

func required(name, what string) (string, error) {
	if value := strings.TrimSpace(os.Getenv(name)); value != "" {
		return value, nil
	}
	return "", fmt.Errorf("set %s to %s", name, what)
}
