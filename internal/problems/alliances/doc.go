// Package alliances has what is needed to check the three problems on alliances: bounds, path and tree.
//
// They share their cases (cases.go, shapes.go, shrink.go). The best answer comes from the brute force of
// props/model where that can afford it, and otherwise from a quick reference (oracle.go, reference.go).
package alliances
