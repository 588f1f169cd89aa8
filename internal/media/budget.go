package media

// A Budget is told what a build costs, so that its owner can order builds and
// bound their memory. The figures are estimates, and include encoding the index
// and storing one copy of that.
type Budget interface {
	// Begin is called once, when the first few kilobytes have shown how many
	// bytes there are to read and how much memory that takes at least. An error
	// ends the build, which has cost next to nothing by then.
	Begin(read, memory int64) error
	// Grow raises the memory to a new total. A request to the source may be
	// open, so it should not wait.
	Grow(memory int64)
}
