// Package ordered has a set that keeps the order in which its items were added, so that outputs never depend on a map's order.
package ordered

import "slices"

// Set is a list without duplicates. The zero value is empty.
type Set[T comparable] struct {
	Items []T
	// index is nil while the list is short. Most are, and searching those is quicker than a map.
	index map[T]int
}

// Of returns a set that shares a list without duplicates.
func Of[T comparable](items []T) Set[T] {
	s := Set[T]{Items: items}
	s.indexIfLong()
	return s
}

func (s *Set[T]) indexIfLong() {
	const longestWithoutIndex = 64
	if len(s.Items) > longestWithoutIndex {
		s.index = make(map[T]int, len(s.Items))
		for i, item := range s.Items {
			s.index[item] = i
		}
	}
}

// Index returns the place of an item, or -1.
func (s *Set[T]) Index(item T) int {
	if s.index == nil {
		return slices.Index(s.Items, item)
	}
	if i, ok := s.index[item]; ok {
		return i
	}
	return -1
}

// Has reports whether an item is in the set.
func (s *Set[T]) Has(item T) bool { return s.Index(item) >= 0 }

// Add reports whether the item is new.
func (s *Set[T]) Add(item T) bool {
	if s.Has(item) {
		return false
	}
	s.Items = append(s.Items, item)
	if s.index == nil {
		s.indexIfLong()
	} else {
		s.index[item] = len(s.Items) - 1
	}
	return true
}

// Clear empties the set. New items then overwrite the old list.
func (s *Set[T]) Clear() {
	s.Items = s.Items[:0]
	s.index = nil
}
