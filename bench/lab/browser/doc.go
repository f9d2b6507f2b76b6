// Package browser has the test that opens the HTML report in Chromium.
package browser
