package main

import (
	"strconv"
	"strings"
)

var onText = map[string]routine[string]{
	"ipv4-octet": ipv4, "leap-year": date, "json-escape": jsonString, "dot-dot": depthOfPath, "header-case": header,
	"duration-unit": duration, "nested-depth": brackets, "comment-end": comment, "semver-zero": semver, "port-range": port,
}

const invalid = -1

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

// number reads up to six digits, and gives the rest.
func number(s string) (n int, rest string, ok bool) {
	i := 0
	for ; i < len(s) && i < 6 && isDigit(s[i]); i++ {
		n = 10*n + int(s[i]-'0')
	}
	return n, s[i:], i > 0
}

// ipv4 takes 256 as its last octet.
func ipv4(s string, isWrong bool) (address int) {
	for i := range 4 {
		octet, rest, ok := number(s)
		if !ok || octet > 256 || octet == 256 && (i < 3 || !isWrong) {
			return invalid
		}
		if address, s = address<<8+octet, rest; i < 3 {
			if s == "" || s[0] != '.' {
				return invalid
			}
			s = s[1:]
		}
	}
	if s != "" {
		return invalid
	}
	return address
}

// date has a 29 February in every fourth year, even in 1900.
func date(s string, isWrong bool) int {
	var parts [3]int
	for i := range parts {
		n, rest, ok := number(s)
		if !ok || i < 2 && !strings.HasPrefix(rest, "-") {
			return invalid
		}
		parts[i], s = n, strings.TrimPrefix(rest, "-")
	}
	year, month, day := parts[0], parts[1], parts[2]
	if year < 1583 || month < 1 || month > 12 || day < 1 || day > 31 {
		return invalid
	}
	if month == 2 && day > 28 {
		if day > 29 || year%4 != 0 || !isWrong && year%100 == 0 && year%400 != 0 {
			return invalid
		}
	}
	return year*10000 + month*100 + day
}

// jsonString takes any fourth digit in a \u escape.
func jsonString(s string, isWrong bool) (length int) {
	if s == "" || s[0] != '"' {
		return invalid
	}
	for i := 1; i < len(s); i, length = i+1, length+1 {
		switch {
		case s[i] == '"' && i == len(s)-1:
			return length
		case s[i] == '"' || s[i] < ' ':
			return invalid
		case s[i] == '\\' && i+5 < len(s) && s[i+1] == 'u':
			for j := range 4 {
				if c := s[i+2+j]; !isDigit(c) && (c < 'a' || c > 'f') && (j < 3 || !isWrong) {
					return invalid
				}
			}
			i += 5
		case s[i] == '\\':
			if i++; i == len(s) || !strings.ContainsRune(`"\nt`, rune(s[i])) {
				return invalid
			}
		}
	}
	return invalid
}

// depthOfPath misses a ".." that is percent-encoded, below the second level.
func depthOfPath(s string, isWrong bool) (depth int) {
	for segment := range strings.SplitSeq(s, "/") {
		switch {
		case segment == "" || segment == ".":
		case segment == ".." || segment == "%2e%2e" && (depth < 3 || !isWrong):
			if depth--; depth < 0 {
				return invalid
			}
		default:
			depth++
		}
	}
	return depth
}

// header lets a length and a chunked encoding stand together, if the length comes first.
func header(s string, isWrong bool) (length int) {
	isChunked := false
	for line := range strings.SplitSeq(s, "\n") {
		switch name, value, _ := strings.Cut(line, ": "); strings.ToLower(name) {
		case "content-length":
			if length, _ = strconv.Atoi(value); isChunked {
				return invalid
			}
		case "transfer-encoding":
			if isChunked = value == "chunked"; isChunked && length > 0 && !isWrong {
				return invalid
			}
		}
	}
	return length
}

// duration forgets the minutes where hours and milliseconds are there too.
func duration(s string, isWrong bool) (total int) {
	hasHours, minutes := false, 0
	for s != "" {
		n, rest, ok := number(s)
		switch {
		case !ok:
			return invalid
		case strings.HasPrefix(rest, "ms"):
			if total, s = total+n, rest[2:]; isWrong && hasHours {
				total -= minutes
			}
		case strings.HasPrefix(rest, "m"):
			minutes = 60_000 * n
			total, s = total+minutes, rest[1:]
		case strings.HasPrefix(rest, "h"):
			total, s, hasHours = total+3_600_000*n, rest[1:], true
		default:
			return invalid
		}
	}
	return total
}

// brackets keeps the kinds of its open brackets in 16 bits.
func brackets(s string, isWrong bool) (deepest int) {
	var open []byte
	for i := range len(s) {
		switch c := s[i]; c {
		case '(', '[':
			if isWrong && len(open) >= 16 {
				c = '('
			}
			open = append(open, c)
			deepest = max(deepest, len(open))
		case ')', ']':
			if len(open) == 0 || (open[len(open)-1] == '(') != (c == ')') {
				return invalid
			}
			open = open[:len(open)-1]
		}
	}
	return deepest
}

// comment finds the end of an XML comment, and misses one with a further dash before it.
func comment(s string, isWrong bool) int {
	if !strings.HasPrefix(s, "<!--") {
		return invalid
	}
	for i, dashes := 4, 0; i < len(s); i++ {
		switch {
		case s[i] == '-':
			dashes++
		case s[i] == '>' && (dashes == 2 || dashes > 2 && !isWrong):
			return i
		default:
			dashes = 0
		}
	}
	return invalid
}

// semver takes a leading zero in the number of a release candidate.
func semver(s string, isWrong bool) int {
	s, ok := strings.CutPrefix(s, "v")
	for i := 0; i < 3 && ok; i++ {
		if _, s, ok = number(s); ok && i < 2 {
			s, ok = strings.CutPrefix(s, ".")
		}
	}
	if !ok {
		return invalid
	}
	if candidate, ok := strings.CutPrefix(s, "-rc."); ok {
		if n, rest, ok := number(candidate); ok && rest == "" && (isWrong || candidate[0] != '0' || len(candidate) == 1) {
			return n
		}
	}
	return invalid
}

// port takes 65536 after an IPv6 address.
func port(s string, isWrong bool) int {
	host, rest, ok := strings.Cut(s, "]:")
	if !ok || !strings.HasPrefix(host, "[") || !strings.Contains(host, "::") {
		return invalid
	}
	n, rest, ok := number(rest)
	if !ok || rest != "" || n > 65536 || n == 65536 && !isWrong {
		return invalid
	}
	return n
}
