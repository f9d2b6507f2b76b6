version: 2
project_name: routebench

builds:
  - main: ./cmd/routebench
    env: [CGO_ENABLED=0]
    goos: [linux, darwin, windows]
    goarch: [amd64, arm64]
    flags: [-trimpath]
    # Symbols stay, so that pprof can read the profiles that the binary writes.
    ldflags: ["-X github.com/routebench/routebench/internal/cli.version={{ .Version }}"]

archives:
  - formats: [tar.gz]
    format_overrides:
      - goos: windows
        formats: [zip]
    files: [README.md, BENCH.md, LICENSE, docs/*]
