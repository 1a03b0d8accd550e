//go:build !linux

package output

// FreeLate does nothing here. On Linux it puts off the freeing of replaced files.
func FreeLate() {}

type held struct{}

func (*held) free() {}
