package tables

// BatchSize is how many addresses a timed batch has, for a table in Go and for a runner alike.
const BatchSize = 4096

// InBatches gives a function that makes the next n lookups, by calls for a batch. It goes round and round the queries.
func InBatches[Q any](queries []Q, call func(batch []Q)) func(int) {
	next := 0
	return func(n int) {
		for n > 0 {
			batch := queries[next:min(next+n, next+BatchSize, len(queries))]
			call(batch)
			n -= len(batch)
			next = (next + len(batch)) % len(queries)
		}
	}
}
