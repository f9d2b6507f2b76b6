package judge

import (
	"errors"
	"io"
	"strconv"
	"strings"
	"testing"
)

func TestCircumstancesAreAddedToAWrongAnswerAlone(t *testing.T) {
	err := On(When(Differs("1", "2", "it gives %d", 1), "on query %d", 3), func() string { return "the case" })
	m, ok := errors.AsType[*Mismatch](err)
	if !ok || m.Error() != "on query 3, it gives 1" || m.Got != "1" || m.Want != "2" || m.Case() != "the case" {
		t.Errorf("got %#v", err)
	}
	if other := On(When(io.EOF, "then"), nil); other.Error() != "EOF" || When(nil, "then") != nil {
		t.Errorf("another error became %v", other)
	}
}

func TestALongAnswerIsCut(t *testing.T) {
	if got := Listed(mostShown+5, " ", strconv.Itoa); !strings.HasSuffix(got, " 998 999 … and 5 more") {
		t.Errorf("it ends in %q", got[len(got)-30:])
	}
}
