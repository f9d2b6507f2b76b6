package main

import (
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// These tests hold the prose of the manual against the product. docs_test.go runs its examples.

var (
	codeSpan = regexp.MustCompile("`[^`\n]+`")
	flagName = regexp.MustCompile(`\B--[a-z][a-z-]*`)
	link     = regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]*))?\)`)
)

// helps has the help of every command.
func helps(t *testing.T) map[string]string {
	all, listed := make(map[string]string), regexp.MustCompile(`(?m)^  ([a-z]+)  +[A-Z]`)
	for commands := []string{""}; len(commands) > 0; commands = commands[1:] {
		all[commands[0]] = output(t, nil, strings.Fields(commands[0]+" --help")...)
		for _, child := range listed.FindAllStringSubmatch(all[commands[0]], -1) {
			if child[1] != "help" && child[1] != "completion" {
				commands = append(commands, commands[0]+" "+child[1])
			}
		}
	}
	return all
}

func TestEveryCommandHasAnExample(t *testing.T) {
	for command, help := range helps(t) {
		if !regexp.MustCompile(`Examples:\n.*routebench `).MatchString(help) {
			t.Errorf("routebench%s has no example", command)
		}
	}
}

func spansOf(page string) string {
	return strings.Join(codeSpan.FindAllString(block.ReplaceAllString(page, ""), -1), "\n")
}

// hasExample reports whether a page has a flag in a command, or with a value that is no placeholder.
func hasExample(page, flag string) bool {
	inCommands := flagName.FindAllString(strings.Join(block.FindAllString(page, -1), "\n"), -1)
	return slices.Contains(inCommands, flag) || regexp.MustCompile(flag+` [^A-Z-]`).MatchString(spansOf(page))
}

func TestEveryFlagThatAPageNamesExistsAndHasAnExampleThereOrBehindALink(t *testing.T) {
	pages, flags := manual(t), flagName.FindAllString(strings.Join(slices.Collect(maps.Values(helps(t))), "\n"), -1)
	flags = append(flags, "--mix", "--keys", "--threads") // of a Machine. Their examples are run
	for path, page := range pages {
		if slices.Contains([]string{"BENCH.md", "figures.md"}, filepath.Base(path)) { // which quote output, and other programs
			continue
		}
		near := []string{page}
		for _, l := range link.FindAllStringSubmatch(page, -1) {
			near = append(near, pages[filepath.Join(filepath.Dir(path), l[1])])
		}
		for _, flag := range slices.Compact(slices.Sorted(slices.Values(flagName.FindAllString(spansOf(page), -1)))) {
			if !slices.Contains(flags, flag) {
				t.Errorf("%s names %s, which no command has", filepath.Base(path), flag)
			} else if flag != "--help" && !slices.ContainsFunc(near, func(page string) bool { return hasExample(page, flag) }) {
				t.Errorf("%s has no example of %s", filepath.Base(path), flag)
			}
		}
	}
}

func TestEveryLinkLeadsSomewhere(t *testing.T) {
	heading, punctuation := regexp.MustCompile(`(?m)^#+ (.*)`), regexp.MustCompile(`[^\w -]`)
	pages := manual(t)
	for path, page := range pages {
		for _, l := range link.FindAllStringSubmatch(block.ReplaceAllString(page, ""), -1) {
			target := path
			if l[1] != "" {
				target = filepath.Join(filepath.Dir(path), l[1])
			}
			isAnchor := func(h []string) bool {
				return strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(h[1]), ""), " ", "-") == l[2]
			}
			if _, err := os.Stat(target); err != nil || l[2] != "" && !slices.ContainsFunc(heading.FindAllStringSubmatch(pages[target], -1), isAnchor) {
				t.Errorf("%s has a dead link: %s", filepath.Base(path), l[0])
			}
		}
	}
}

func TestGoDocShowsEveryNameThatThePagesUse(t *testing.T) {
	docs := make(map[string]string)
	for _, folder := range strings.Fields(". algos algos/census algos/connect algos/cycle algos/hijack algos/lookup algos/qos algos/route bench gen problem props") {
		doc, err := exec.Command("go", "doc", "-C", root(t), "-all", "./"+folder).Output()
		if err != nil {
			t.Fatal(folder, err)
		}
		docs[strings.Fields(string(doc))[1]] = string(doc)
	}
	all := strings.Join(slices.Collect(maps.Values(docs)), "\n")
	for path, page := range manual(t) {
		for _, name := range regexp.MustCompile(`\b(\w+)\.([A-Z]\w*)`).FindAllStringSubmatch(spansOf(page), -1) {
			where, isOurs := docs[name[1]]
			if fields := regexp.MustCompile(`(?ms)^type `+name[1]+`\b[^\n]*\{$.*?^\}|^func \(\w+ \*?`+name[1]+`\b[^\n]*`).FindAllString(all, -1); !isOurs {
				where, isOurs = strings.Join(fields, "\n"), fields != nil
			}
			if isOurs && !regexp.MustCompile(`(?m)^(func|type|var|\t)[^/\n]*\b`+name[2]+`\b`).MatchString(where) {
				t.Errorf("%s names %s, which go doc does not show", filepath.Base(path), name[0])
			}
		}
	}
}
