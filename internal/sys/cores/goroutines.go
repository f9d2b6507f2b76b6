package cores

import "runtime/metrics"

// StartsGoroutines runs some work, and reports whether any goroutine was started meanwhile.
func StartsGoroutines(work func()) bool {
	created := []metrics.Sample{{Name: "/sched/goroutines-created:goroutines"}}
	metrics.Read(created)
	before := created[0].Value.Uint64()
	work()
	metrics.Read(created)
	return created[0].Value.Uint64() > before
}
