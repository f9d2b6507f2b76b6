package table

import "fmt"

// CountOf gives a number with its noun, as in "1 case" and "2 cases".
func CountOf(n int, thing string) string {
	if n == 1 {
		return "1 " + thing
	}
	return fmt.Sprintf("%d %ss", n, thing)
}
