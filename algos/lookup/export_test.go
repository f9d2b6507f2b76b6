package lookup

// DirectByKernel has a Factory for each kernel that this CPU can run.
func DirectByKernel() map[string]Factory {
	factories := make(map[string]Factory)
	for _, k := range kernels() {
		factories[k.String()] = func() Table {
			t := NewDirect()
			t.kernel = k
			return t
		}
	}
	return factories
}

// UsualKernel names the one that NewDirect takes.
func UsualKernel() string { return kernels()[0].String() }

// WithEarlyTrees makes range trees for a table of only a few routes.
func WithEarlyTrees(newDirect Factory) Factory {
	return func() Table {
		t := newDirect().(*Direct)
		t.treesAt = 2
		return t
	}
}
