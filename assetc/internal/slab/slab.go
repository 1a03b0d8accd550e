// Package slab hands out the nodes of a tree from large chunks, to keep allocations few.
package slab

// Slab is an arena of one type. The zero value is empty.
type Slab[T any] struct {
	chunk []T
	used  int
}

// Take returns room for n values, which may hold anything.
func (s *Slab[T]) Take(n int) []T {
	if s.used+n > len(s.chunk) {
		const largest = 4096
		s.chunk = make([]T, max(n, min(len(s.chunk)*3/2+16, largest)))
		s.used = 0
	}
	s.used += n
	return s.chunk[s.used-n : s.used : s.used]
}

// New returns a zero value. Filling that in is quicker than Put.
func (s *Slab[T]) New() *T {
	var zero T
	place := &s.Take(1)[0]
	*place = zero
	return place
}

// Put returns a copy of a value.
func (s *Slab[T]) Put(value T) *T {
	place := &s.Take(1)[0]
	*place = value
	return place
}

// Copy returns a copy of a list.
func (s *Slab[T]) Copy(list []T) []T {
	room := s.Take(len(list))
	copy(room, list)
	return room
}

// Grow is slices.Grow for a buffer that is used again and again. It doubles, which leaves less garbage than append does.
func Grow[T any](buffer []T, n int) []T {
	if len(buffer)+n <= cap(buffer) {
		return buffer
	}
	return append(make([]T, 0, 2*(len(buffer)+n)), buffer...)
}

// Reset takes back all that was handed out.
func (s *Slab[T]) Reset() { s.used = 0 }
