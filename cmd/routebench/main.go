// Routebench checks rival implementations, ranks the right ones by speed, and gates the changes that make them slower.
// Run it without arguments for its commands.
package main

import "github.com/routebench/routebench"

func main() { routebench.Main() }
