package handover

import (
	"errors"
	"testing"
)

var text = Codec[string]{Encode: func(s string) []byte { return []byte(s) }, Decode: func(b []byte) string { return string(b) }}

func giving(s string) func() (string, error) { return func() (string, error) { return s, nil } }

func TestAWorkerWorksOutOnlyWhatItsParentLacks(t *testing.T) {
	if _, err := Get("failed", text, func() (string, error) { return "half", errors.New("cut off") }); err == nil {
		t.Error("the error is lost")
	}
	_, _ = Get("known", text, giving("the parent's"))
	parents := map[string][]byte{"known": Offered("known"), "failed": Offered("failed"), "new": Offered("new")}

	stop := From(func(key string) []byte { return parents[key] })
	for key, want := range map[string]string{"known": "the parent's", "failed": "its own", "new": "its own"} {
		if got, _ := Get(key, text, giving("its own")); got != want {
			t.Errorf("%s: got %q, want %q", key, got, want)
		}
	}
	stop()
	if got, _ := Get("known", text, giving("its own")); got != "its own" {
		t.Errorf("with no parent to ask it got %q", got)
	}
}
