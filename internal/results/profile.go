package results

// Profile is where one implementation spent its time and memory.
type Profile struct {
	Subject
	Workload string `json:"workload"`
	Op       string `json:"op,omitempty"`
	// Cost is what rounds beside its rivals measured. The functions share it out. An older document lacks it.
	Cost *Cost `json:"cost,omitempty"`

	CPUFile   string `json:"cpu_profile"`
	HeapFile  string `json:"heap_profile"`
	BlockFile string `json:"block_profile,omitempty"`

	CPU  []Function `json:"cpu"`
	Heap []Function `json:"heap"`
	// Locks has the time that its goroutines wait for locks, if it has any goroutines.
	Locks []Function `json:"locks,omitempty"`
	// Calls has each kind of operation, if there are several, with the time of one such.
	Calls []Function `json:"calls,omitempty"`
	// Background is the processor time for an operation that the runtime spends on other threads, mostly to collect garbage.
	Background float64 `json:"background_ns_per_op,omitempty"`
	Flame      []Frame `json:"flame,omitempty"`
}

// Cost is that of one operation.
type Cost struct {
	NsPerOp     float64  `json:"ns_per_op"`
	Ratio       Estimate `json:"ratio"`
	AllocsPerOp float64  `json:"allocs_per_op"`
	BytesPerOp  float64  `json:"bytes_per_op"`
}

// Function is one line of a profile: nanoseconds or bytes per operation, and their share.
type Function struct {
	Name  string  `json:"function"`
	PerOp float64 `json:"per_op"`
	Share float64 `json:"share"`
}

// Frame is a box of a flame graph. Start and Share are parts of the whole width.
type Frame struct {
	Name  string  `json:"function"`
	Depth int     `json:"depth"`
	Start float64 `json:"start"`
	Share float64 `json:"share"`
	// Standard marks a function of the runtime or the standard library.
	Standard bool `json:"standard,omitempty"`
}
