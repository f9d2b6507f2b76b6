// Routebench proves routing algorithms right, and then measures which is fastest.
// Run it without arguments for its commands.
package main

import "github.com/routebench/routebench"

func main() { routebench.Main() }
