// Package stats answers the question that every timing command asks: what is the ratio of
// two times, and is it beyond a threshold?
//
// It is given pairs of samples, and gives intervals, decisions (Threshold) and ranks (Field). Student's
// interval is for the mean, and serves our own harness, which samples until its time is up. The sign test is for the
// median. It may be consulted after every pair, and serves other people's benchmarks, whose noise may have any
// shape. The package starts no process and reads no clock, so its tests can count its errors on
// simulated pairs. docs/method.md states the method.
package stats

// Alpha is the chance that an interval misses, and the chance of a wrong pass.
const Alpha = 0.05
