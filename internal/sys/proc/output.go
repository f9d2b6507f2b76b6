package proc

import (
	"bytes"
	"context"
	"fmt"
	"strings"
)

// Output runs a program in dir. Its error has what the program said.
func Output(ctx context.Context, dir string, env []string, name string, args ...string) (string, error) {
	cmd := Command(ctx, name, args...)
	var stdout bytes.Buffer
	stderr := &Capture{Limit: 8 << 10}
	cmd.Dir, cmd.Stdout, cmd.Stderr = dir, &stdout, stderr
	cmd.Env = append(cmd.Environ(), env...)
	if err := Run(cmd); ctx.Err() != nil {
		return "", ctx.Err()
	} else if err != nil {
		said := stdout.String()
		return "", fmt.Errorf("%w\n%s", err, strings.TrimSpace(said[max(0, len(said)-2000):]+stderr.String()))
	}
	return stdout.String(), nil
}

// Gist is the start of what a program said, on one line.
func Gist(err error) string {
	const most = 300
	text := strings.Join(strings.Fields(err.Error()), " ")
	if len(text) > most {
		return strings.ToValidUTF8(text[:most], "") + "…"
	}
	return text
}
