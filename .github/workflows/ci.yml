name: CI

on:
  pull_request:
  push:
    branches: [main]

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    container: golang:1.26 # Debian, whose chromium and coinor-cbc .ci/run installs
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
          fetch-depth: 0 # .ci/run compares with every release
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: bash .ci/run

  gate:
    if: github.event_name == 'pull_request'
    runs-on: ubuntu-latest
    permissions:
      contents: read
      pull-requests: write
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/setup-go@v7
        with:
          go-version: "1.26"
      - name: Gate the default implementations
        id: gate
        uses: ./
        with:
          packages: ./bench
          bench: Route/internet/./routes/fifo$|Census/internet/././all/lanes$|Lookup/internet/././op=lookup/inside/direct|Path/./././labels
      - if: failure()
        uses: actions/upload-artifact@v7
        with:
          name: gate
          path: ${{ steps.gate.outputs.results }}
