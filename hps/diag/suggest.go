package diag

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// Suggest returns `; did you mean "x"?` for the known name nearest to a
// misspelt one, or "" when none is near.
func Suggest(name string, known []string) string {
	const longestName = 100
	if len(name) > longestName {
		return ""
	}
	best := ""
	bestDistance := len(name)/3 + 2
	lower := strings.ToLower(name)
	for _, candidate := range known {
		if len(candidate) > longestName || candidate == name {
			continue
		}
		other := strings.ToLower(candidate)
		d := max(len(other)-len(lower), len(lower)-len(other)) // it is at least that
		if d <= bestDistance {
			d = max(d, lacking(lower, other))
		}
		if d <= bestDistance {
			d = editDistance(lower, other)
		}
		if len(lower) >= 3 && len(other) >= 3 && (strings.Contains(other, lower) || strings.HasPrefix(lower, other)) {
			d = min(d, len(name)/3+1)
		}
		if d < len(name) && (d < bestDistance || d == bestDistance && best != "" && candidate < best) {
			best = candidate
			bestDistance = d
		}
	}
	if best == "" {
		return ""
	}
	return fmt.Sprintf("; did you mean %q?", best)
}

// Misspelt returns the known name that a name is almost surely a misspelling of, or "". It asks more than Suggest does:
// letter case aside, one edit in a short name and two in a long one. Names that differ only in digits are not misspellings.
func Misspelt(name string, known []string) (best string) {
	const shortest, long, longest = 4, 10, 100
	limit := 1
	if len(name) >= long {
		limit = 2
	}
	if len(name) < shortest || len(name) > longest || slices.Contains(known, name) {
		return ""
	}
	for _, candidate := range known {
		if max(len(candidate)-len(name), len(name)-len(candidate)) > limit || withoutDigits(candidate) == withoutDigits(name) {
			continue
		}
		d := editDistance(strings.ToLower(name), strings.ToLower(candidate))
		if d < limit || d == limit && (best == "" || candidate < best) {
			best = candidate
			limit = d
		}
	}
	return best
}

func withoutDigits(name string) string {
	return strings.Join(strings.FieldsFunc(name, unicode.IsDigit), "")
}

// lacking counts the letters of a that b has too few of. Each takes an edit, and they are quick to count.
func lacking(a, b string) (count int) {
	var have [256]uint8
	for i := range len(b) {
		have[b[i]]++
	}
	for i := range len(a) {
		if have[a[i]] == 0 {
			count++
		} else {
			have[a[i]]--
		}
	}
	return count
}

// editDistance counts insertions, deletions, replacements and swaps of neighbours.
func editDistance(a, b string) int {
	older := make([]int, len(b)+1)
	old := make([]int, len(b)+1)
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		older, old, row = old, row, older
		row[0] = i + 1
		for j := range len(b) {
			replace := old[j]
			if a[i] != b[j] {
				replace++
			}
			row[j+1] = min(replace, old[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}
