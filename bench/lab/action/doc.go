// Package action tests the GitHub Action offline: its scripts by themselves, and the whole under act.
package action
