package browser

import (
	"context"
	"errors"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"github.com/routebench/routebench/bench/lab/internal/product"
)

var screenshots = flag.String("screenshots", "", "save the report's screenshots in this folder")

func newBrowser(t *testing.T) context.Context {
	t.Helper()
	path, err := exec.LookPath("chromium")
	if err != nil {
		t.Skip("install chromium to run this")
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(path), chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.WSURLReadTimeout(2*time.Minute))
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox) // without which it does not start as root
	}
	ctx, stop := context.WithTimeout(context.Background(), 4*time.Minute)
	t.Cleanup(stop)
	ctx, stop = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(stop)
	ctx, stop = chromedp.NewContext(ctx)
	t.Cleanup(stop)
	return ctx
}

func TestReportInABrowser(t *testing.T) {
	ctx, dir := newBrowser(t), t.TempDir()
	if err := os.CopyFS(dir, os.DirFS("../../../testdata/saved/v1")); err != nil {
		t.Fatal(err)
	}
	const markup = "<script>alert(1)</script>"
	saved, _ := os.ReadFile(filepath.Join(dir, "run-tree.json"))
	if err := os.WriteFile(filepath.Join(dir, "run-tree.json"), []byte(strings.ReplaceAll(string(saved), "ircpm", markup)), 0o600); err != nil {
		t.Fatal(err)
	}
	page := filepath.Join(dir, "report.html")
	product.Command(t)("report", dir, "--out", page)

	var mu sync.Mutex
	var complaints []string
	requests := 0
	err := chromedp.Listen(ctx, func(event any) {
		mu.Lock()
		defer mu.Unlock()
		switch e := event.(type) {
		case *network.EventRequestWillBeSent:
			if url := e.Request.URL; strings.HasSuffix(url, "/report.html") {
				requests++
			} else if url != "data:," {
				complaints = append(complaints, "request for "+url)
			}
		case *log.EventEntryAdded:
			complaints = append(complaints, e.Entry.Text)
		case *runtime.EventExceptionThrown, *runtime.EventConsoleAPICalled:
			complaints = append(complaints, "a script ran")
		}
	})
	if err != nil {
		t.Fatal(err)
	}

	backgrounds := make(map[string]bool)
	for _, view := range []struct {
		scheme string
		width  int64
	}{{"light", 1200}, {"dark", 375}} {
		type observations struct {
			Text, Background                 string
			Width, Charts, Drawings, Scripts int64
		}
		_, mediaErr := chromedp.Call(ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
			Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: view.scheme}},
		})
		openErr := chromedp.Do(ctx, chromedp.EmulateViewport(view.width, 800), chromedp.Navigate("file://"+filepath.ToSlash(page)))
		picture, pictureErr := chromedp.Run(ctx, chromedp.FullScreenshot(100))
		seen, err := chromedp.Run(ctx, chromedp.Evaluate[observations](`({
			Text: document.body.innerText, Background: getComputedStyle(document.body).backgroundColor,
			Width: document.documentElement.scrollWidth, Scripts: document.scripts.length,
			Charts: document.querySelectorAll("figure.card svg").length, Drawings: document.querySelectorAll("svg.graph").length,
		})`))
		if err := errors.Join(mediaErr, openErr, pictureErr, err); err != nil {
			t.Fatal(err)
		}
		for _, want := range []string{"kosaraju refuted", "Growth of time", "Speed against memory", "Cost against time", "Profile of heap", "Machine and method", "log scale", markup} {
			if !strings.Contains(seen.Text, want) {
				t.Errorf("%s: the page lacks %q", view.scheme, want)
			}
		}
		if seen.Width > view.width || seen.Charts < 4 || seen.Drawings != 1 || seen.Scripts > 0 {
			t.Errorf("%s: %d px wide, %d charts, %d drawings, %d scripts", view.scheme, seen.Width, seen.Charts, seen.Drawings, seen.Scripts)
		}
		if backgrounds[seen.Background] = true; *screenshots != "" {
			_ = os.WriteFile(filepath.Join(*screenshots, view.scheme+".png"), picture, 0o600)
		}
	}
	mu.Lock()
	defer mu.Unlock()
	if len(complaints) > 0 || len(backgrounds) != 2 || requests != 2 {
		t.Errorf("complaints %q; backgrounds %v; %d requests for the page", complaints, backgrounds, requests)
	}
}
