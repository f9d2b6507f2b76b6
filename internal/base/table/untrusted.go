package table

import (
	"regexp"
	"strings"
	"unicode"
)

// A benchmark's name, or what it prints, may come from a stranger's pull request. Two readers act on text by themselves:
// a CI runner obeys commands that it finds in a log, and GitHub turns words of a comment into notifications and links.

// A runner takes a line that starts with "::" for a command, and "##[" anywhere in a line.
var logCommand = regexp.MustCompile(`(?m)^[\s\pZ\p{Cf}]*::|##\[`)

// ForLog is Plain, and breaks up whatever a CI runner would take for a command.
func ForLog(text string) string {
	return logCommand.ReplaceAllStringFunc(Plain(text), func(command string) string {
		return command[:len(command)-1] + " " + command[len(command)-1:]
	})
}

// linking finds the start of a mention, of a reference to an issue, of a link, of an emoji, or of a formula.
var linking = regexp.MustCompile(`(?i)[@#$]|:[\w/+-]|\bwww\.|\bgh-`)

// Unlinked puts a space of no width into all that GitHub would act on. It also drops the marks that reorder text, and
// cuts it at so many characters. The result still needs Markdown's escapes.
func Unlinked(text string, most int) string {
	const noWidth = "\u200b"
	runes := []rune(strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Bidi_Control, r) {
			return -1
		}
		return r
	}, text))
	if len(runes) > most {
		runes = append(runes[:most], '…')
	}
	return linking.ReplaceAllStringFunc(string(runes), func(start string) string { return start[:1] + noWidth + start[1:] })
}
