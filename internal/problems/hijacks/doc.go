// Package hijacks has what is needed to check the problem hijack: its cases, how answers are
// compared, and the forms in which a program gives them. The reference is in props/model.
package hijacks
