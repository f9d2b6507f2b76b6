// Package released has the tests that hold the command to every release: what a script could do with one,
// and what one has saved, must work with the code as it is now. They need the releases' commits in the clone.
package released
