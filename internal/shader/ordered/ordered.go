// Package ordered has a set that keeps the order in which its items were added, so that outputs never depend on a map's order.
package ordered

import "slices"

// Set is a list without duplicates. The zero value is empty.
type Set[T comparable] struct {
	Items []T
	// index is nil while the list is short. Most are, and searching those is quicker than a map.
	index map[T]bool
}

// Has reports whether an item is in the set.
func (s *Set[T]) Has(item T) bool {
	if s.index != nil {
		return s.index[item]
	}
	return slices.Contains(s.Items, item)
}

// Add reports whether the item is new.
func (s *Set[T]) Add(item T) bool {
	const longestWithoutIndex = 64
	if s.Has(item) {
		return false
	}
	s.Items = append(s.Items, item)
	switch {
	case s.index != nil:
		s.index[item] = true
	case len(s.Items) > longestWithoutIndex:
		s.index = make(map[T]bool, 2*len(s.Items))
		for _, item := range s.Items {
			s.index[item] = true
		}
	}
	return true
}

// Clear empties the set. New items then overwrite the old list.
func (s *Set[T]) Clear() {
	s.Items = s.Items[:0]
	s.index = nil
}
