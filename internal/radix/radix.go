// Package radix works on tables that a mixed-radix number indexes.
package radix

// Drop returns a table without one digit of its index, and whether any entry depends on that digit.
func Drop(table []int, stride, radix int) (rest []int, matters bool) {
	for n, entry := range table {
		digit := n / stride % radix
		matters = matters || entry != table[n-digit*stride]
		if digit == 0 {
			rest = append(rest, entry)
		}
	}
	return rest, matters
}
