// Package arena hands out the nodes of a tree from large chunks, to keep allocations few.
//
// An arena that is never Reset is only a cheaper way to allocate, and the garbage collector frees its chunks as usual.
// After a Reset, the same memory is handed out again, so nothing from before may still be in use.
package arena

// Arena allocates values of one type. The zero value is empty.
type Arena[T any] struct {
	chunk []T
	used  int
	// chunks keeps all to serve again, from the first Reset on. Before that, the collector may take those that nothing points into.
	chunks  [][]T
	current int
}

// Take returns room for n values, which may hold anything.
func (a *Arena[T]) Take(n int) []T {
	if a.used+n > len(a.chunk) {
		a.nextChunk(n)
	}
	a.used += n
	return a.chunk[a.used-n : a.used : a.used]
}

func (a *Arena[T]) nextChunk(least int) {
	const largest = 512
	size := max(least, min(len(a.chunk)*3/2+16, largest))
	a.used = 0
	if a.chunks == nil {
		a.chunk = make([]T, size)
		return
	}
	a.current++
	if a.current == len(a.chunks) {
		a.chunks = append(a.chunks, nil)
	}
	if len(a.chunks[a.current]) < least {
		a.chunks[a.current] = make([]T, size)
	}
	a.chunk = a.chunks[a.current]
}

// New returns a zero value. Filling that in is quicker than Put.
func (a *Arena[T]) New() *T {
	var zero T
	place := &a.Take(1)[0]
	*place = zero
	return place
}

// Put returns a copy of a value.
func (a *Arena[T]) Put(value T) *T {
	place := &a.Take(1)[0]
	*place = value
	return place
}

// Copy returns a copy of a list.
func (a *Arena[T]) Copy(list []T) []T {
	room := a.Take(len(list))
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
func (a *Arena[T]) Reset() {
	if a.chunks == nil {
		a.chunks = [][]T{a.chunk}
	}
	a.chunk = a.chunks[0]
	a.used = 0
	a.current = 0
}
