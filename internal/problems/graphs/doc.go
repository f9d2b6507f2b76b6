// Package graphs has what is needed to check the four problems on AS graphs: cycle, connect, route and census.
//
// They share their cases (cases.go, shapes.go, shrink.go). Each has files under its own name for comparing
// answers, for the forms in which a program gives them, and for a quick reference. A quick reference is a plain
// program that is fast enough to answer every query on a real input. It shares no code with the
// implementations that it judges, and the tests here hold it to the definition in props/model.
package graphs
