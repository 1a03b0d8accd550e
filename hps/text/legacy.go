package text

import (
	"bytes"
	"slices"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
)

// doubleByte is an encoding in which a letter can end in the byte of a backslash, a brace or a quote's escape.
type doubleByte struct {
	encoding.Encoding
	// isCommon reports whether two bytes are a mark, a kana or one of the letters in daily use.
	isCommon func(lead, trail byte) bool
}

var doubleBytes = []doubleByte{
	{japanese.ShiftJIS, func(lead, _ byte) bool { return lead <= 0x83 || lead >= 0x88 && lead <= 0x98 }},
	{simplifiedchinese.GBK, func(lead, trail byte) bool {
		return trail >= 0xa1 && (lead >= 0xa1 && lead <= 0xa3 || lead >= 0xb0 && lead <= 0xd7)
	}},
	{traditionalchinese.Big5, func(lead, _ byte) bool { return lead >= 0xa1 && lead <= 0xc6 }},
}

// legacyEncoding guesses the encoding of text that is not Unicode. Of those that can hold it, the one with the most common letters wins.
func legacyEncoding(data []byte) encoding.Encoding {
	var best encoding.Encoding = charmap.Windows1252
	if looksWestern(data) {
		return best
	}
	bestScore := -1
	for _, candidate := range doubleBytes {
		decoded, err := candidate.NewDecoder().Bytes(data)
		if score := candidate.score(data); err == nil && score > bestScore && !bytes.ContainsRune(decoded, utf8.RuneError) {
			best, bestScore = candidate.Encoding, score
		}
	}
	return best
}

func (e doubleByte) score(data []byte) (common int) {
	for i := 0; i+1 < len(data); i++ {
		isHalfWidth := e.Encoding == japanese.ShiftJIS && data[i] >= 0xa1 && data[i] <= 0xdf
		if data[i] < utf8.RuneSelf || isHalfWidth {
			continue
		}
		if e.isCommon(data[i], data[i+1]) {
			common++
		}
		i++
	}
	return common
}

// looksWestern reports whether every run of high bytes could be accents in a word, or a sign that stands alone.
func looksWestern(data []byte) bool {
	isLetter := func(i int) bool { return i >= 0 && i < len(data) && data[i]|0x20 >= 'a' && data[i]|0x20 <= 'z' }
	const longestRun, firstAccent = 3, 0xc0
	for start := 0; start < len(data); start++ {
		end := start
		for end < len(data) && data[end] >= utf8.RuneSelf {
			end++
		}
		if end == start {
			continue
		}
		areAccents := slices.Min(data[start:end]) >= firstAccent
		inWord := end-start <= longestRun && areAccents && (isLetter(start-1) || isLetter(end))
		// No double-byte letter ends in a byte below '@'.
		standsAlone := end-start == 1 && (end == len(data) || data[end] < '@' || isLetter(end))
		if !inWord && !standsAlone {
			return false
		}
		start = end
	}
	return true
}
