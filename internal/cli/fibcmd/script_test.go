package fibcmd_test

import (
	"testing"

	"github.com/routebench/routebench/internal/cli/scripttest"
)

func TestMain(m *testing.M) { scripttest.Main(m) }

func TestScripts(t *testing.T) { scripttest.Run(t) }
