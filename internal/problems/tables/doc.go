// Package tables has what is needed to check longest-prefix match. A case is a history of changes
// (history.go), which a table under test goes through beside a plain reference (undertest.go, reference.go).
// They must agree at every step (answers.go), and the table must keep some laws (laws.go). A live one is also read
// beside a writer (live.go, cycle.go).
package tables
