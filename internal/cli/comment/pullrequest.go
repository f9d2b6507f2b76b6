package comment

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"slices"
	"strings"
)

// The pull request comes from the flag or from the event, which GitHub wrote, and never from the saved folder. After
// a workflow_run event that folder is a stranger's, and even the flag may have come from it. So the pull request must
// then have the commit, and the branch, that the run was for.

type repository struct {
	FullName string `json:"full_name"`
}

type pullRequest struct {
	Number int `json:"number"`
	Head   struct {
		SHA  string     `json:"sha"`
		Ref  string     `json:"ref"`
		Repo repository `json:"repo"`
	} `json:"head"`
}

type workflowRun struct {
	WorkflowPath   string        `json:"path"`
	HeadSHA        string        `json:"head_sha"`
	HeadBranch     string        `json:"head_branch"`
	HeadRepository repository    `json:"head_repository"`
	PullRequests   []pullRequest `json:"pull_requests"`
}

type event struct {
	Number      int          `json:"number"`
	PullRequest *pullRequest `json:"pull_request"`
	WorkflowRun *workflowRun `json:"workflow_run"`
}

func readEvent() (e event, _ error) {
	if os.Getenv("GITHUB_EVENT_NAME") == "pull_request_target" {
		return e, errors.New("the event pull_request_target is refused: its checkout is the base, and the pull request's code must not run with its secrets. " +
			"Use pull_request, and for forks the recipe in docs/github.md")
	}
	path := os.Getenv("GITHUB_EVENT_PATH")
	if path == "" {
		return e, nil
	}
	data, err := os.ReadFile(path)
	if err == nil {
		err = json.Unmarshal(data, &e)
	}
	if err != nil {
		return e, fmt.Errorf("GITHUB_EVENT_PATH: %s: %w", path, err)
	}
	return e, nil
}

// findPullRequest takes the number that the flag gave, or zero.
func findPullRequest(ctx context.Context, api *client, e event, number int) (pr pullRequest, err error) {
	if e.PullRequest != nil {
		pr = *e.PullRequest
		pr.Number = max(pr.Number, e.Number)
	}
	switch {
	case e.WorkflowRun != nil:
		err = api.persist(ctx, func() (err error) { pr, err = e.WorkflowRun.pullRequest(ctx, api, number); return err })
		return pr, err
	case number > 0 && number != pr.Number:
		return pullRequest{Number: number}, nil
	case pr.Number == 0:
		return pr, errors.New("name the pull request with --pr, since GITHUB_EVENT_PATH gives no event that has one")
	}
	return pr, nil
}

func (run *workflowRun) pullRequest(ctx context.Context, api *client, number int) (pullRequest, error) {
	if !commitHash.MatchString(run.HeadSHA) {
		return pullRequest{}, errors.New("GITHUB_EVENT_PATH: the workflow run has no head_sha")
	}
	candidates, err := run.candidates(ctx, api, number)
	if err != nil {
		return pullRequest{}, err
	}
	switch found := slices.DeleteFunc(candidates, func(pr pullRequest) bool { return !run.isFor(pr) }); {
	case len(found) == 1:
		return found[0], nil
	case len(found) > 1:
		return pullRequest{}, fmt.Errorf("the pull requests %d and %d both have the commit %.10s; name one with --pr", found[0].Number, found[1].Number, run.HeadSHA)
	case number > 0:
		return pullRequest{}, fmt.Errorf("pull request %d does not have the run's branch with %.10s as its head, so these results are not for it", number, run.HeadSHA)
	}
	return pullRequest{}, fmt.Errorf("no open pull request has %.10s as its head; it may have been pushed to since", run.HeadSHA)
}

// candidates asks for those that may be the run's. The event lists them only if they are not from a fork.
func (run *workflowRun) candidates(ctx context.Context, api *client, number int) ([]pullRequest, error) {
	if number == 0 && len(run.PullRequests) == 1 && run.isFor(run.PullRequests[0]) {
		number = run.PullRequests[0].Number
	}
	if number > 0 {
		pr, _, err := call[pullRequest](ctx, api, http.MethodGet, fmt.Sprintf("%s/pulls/%d", api.repository, number), nil)
		pr.Number = number
		return []pullRequest{pr}, err
	}
	query := url.Values{"state": {"open"}}
	if owner, _, ok := strings.Cut(run.HeadRepository.FullName, "/"); ok && run.HeadBranch != "" {
		query.Set("head", owner+":"+run.HeadBranch)
	}
	return list[pullRequest](ctx, api, api.repository+"/pulls", query)
}

// isFor also compares the branch, since anyone can push another's commit to a fork of their own.
func (run *workflowRun) isFor(pr pullRequest) bool {
	agree := func(a, b string) bool { return a == "" || b == "" || a == b }
	return pr.Head.SHA == run.HeadSHA && agree(pr.Head.Ref, run.HeadBranch) && agree(pr.Head.Repo.FullName, run.HeadRepository.FullName)
}
