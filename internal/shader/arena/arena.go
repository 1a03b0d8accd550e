// Package arena hands out the nodes of a tree from large chunks, to keep allocations few.
package arena

// Arena is an arena of one type. The zero value is empty.
type Arena[T any] struct {
	chunk []T
	used  int
	// chunks keeps all to serve again, from the first Reset on. Before that, the collector may take those that nothing points into.
	chunks  [][]T
	current int
}

// Take returns room for n values, which may hold anything.
func (s *Arena[T]) Take(n int) []T {
	if s.used+n > len(s.chunk) {
		s.nextChunk(n)
	}
	s.used += n
	return s.chunk[s.used-n : s.used : s.used]
}

func (s *Arena[T]) nextChunk(least int) {
	const largest = 512
	size := max(least, min(len(s.chunk)*3/2+16, largest))
	s.used = 0
	if s.chunks == nil {
		s.chunk = make([]T, size)
		return
	}
	s.current++
	if s.current == len(s.chunks) {
		s.chunks = append(s.chunks, nil)
	}
	if len(s.chunks[s.current]) < least {
		s.chunks[s.current] = make([]T, size)
	}
	s.chunk = s.chunks[s.current]
}

// New returns a zero value. Filling that in is quicker than Put.
func (s *Arena[T]) New() *T {
	var zero T
	place := &s.Take(1)[0]
	*place = zero
	return place
}

// Put returns a copy of a value.
func (s *Arena[T]) Put(value T) *T {
	place := &s.Take(1)[0]
	*place = value
	return place
}

// Copy returns a copy of a list.
func (s *Arena[T]) Copy(list []T) []T {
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

// At returns a place in a list, which it first lengthens with zero values if need be.
func At[T any](list *[]T, i int) *T {
	if missing := i + 1 - len(*list); missing > 0 {
		*list = append(*list, make([]T, missing)...)
	}
	return &(*list)[i]
}

// Reset takes back all that was handed out.
func (s *Arena[T]) Reset() {
	if s.chunks == nil {
		s.chunks = [][]T{s.chunk}
	}
	s.chunk = s.chunks[0]
	s.used = 0
	s.current = 0
}
