version: "2"
linters:
  default: standard
  enable: [copyloopvar, errorlint, intrange, makezero, nilerr, nolintlint, revive, unconvert, unparam, usestdlibvars]
  exclusions:
    presets: [std-error-handling]
    rules:
      - path: (isa|loops|main)\.go$ # avo is meant to be imported so, to read like assembly
        text: dot-imports
        source: mmcloughlin/avo
formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/routebench/routebench]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
