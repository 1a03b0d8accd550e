package token

import (
	"bytes"
	"slices"
	"sync"
	"unicode"
	"unicode/utf8"
)

// This file is the lexer. It first joins the lines that end in a backslash, and then cuts the text into tokens, whose positions refer to the text as it was saved.

func isDigit(c byte) bool  { return c >= '0' && c <= '9' }
func isLetter(c byte) bool { return c|0x20 >= 'a' && c|0x20 <= 'z' || c == '_' }

// splice is a backslash and line break that was cut out: from offset at on,
// the text has moved by shift bytes in all.
type splice struct {
	at, shift int
	// mayBeLetter says that the backslash follows a byte above 127. In Shift-JIS, GBK and Big5
	// the two can be one letter, and no guess at the encoding is sure enough to rule that out.
	mayBeLetter bool
}

// joinLines removes line continuations. Like C compilers, it allows blanks
// between the backslash and the line break.
func joinLines(text []byte) ([]byte, []splice) {
	var joined []byte
	var splices []splice
	kept := 0
	for at := 0; ; {
		n := bytes.IndexByte(text[at:], '\\')
		if n < 0 {
			break
		}
		slash := at + n
		at = slash + 1
		for at < len(text) && (text[at] == ' ' || text[at] == '\t') {
			at++
		}
		if at < len(text) && text[at] == '\n' {
			joined = append(slices.Grow(joined, len(text)-kept), text[kept:slash]...)
			kept = at + 1
			splices = append(splices, splice{len(joined), kept - len(joined), slash > 0 && text[slash-1] >= utf8.RuneSelf})
		}
	}
	if splices == nil {
		return text, nil
	}
	return append(joined, text[kept:]...), splices
}

// word is a token that has no symbol yet.
type word struct{ token, from, to int32 }

// singles holds the symbols that are spelled with one character.
var singles = func() (table [256]Sym) {
	for sym, text := range spellings {
		if len(text) == 1 {
			table[text[0]] = Sym(sym)
		}
	}
	return table
}()

// scan holds the lock only to give the words their symbols.
func (s *Set) scan(source []byte, base Pos, always Flags) ([]Token, []Report) {
	text, splices := joinLines(source)
	room := wordLists.Get().(*[]word)
	defer wordLists.Put(room)
	tokens, words, reports := cut(text, splices, base, always, slices.Grow((*room)[:0], len(text)/8))
	*room = words

	s.mu.Lock()
	defer s.mu.Unlock()
	defer s.publish()
	for _, w := range words {
		tokens[w.token].Sym = s.intern(text[w.from:w.to])
	}
	return tokens, reports
}

var wordLists = sync.Pool{New: func() any { return new([]word) }}

// cut accepts any bytes, because a group that #if skips may hold anything. It appends to a list of words.
func cut(text []byte, splices []splice, base Pos, always Flags, words []word) ([]Token, []word, []Report) {
	tokens := make([]Token, 0, len(text)/4+len(text)/32+8)
	flags := LineStart
	shift := 0
	for at := 0; at < len(text); {
		c := text[at]
		if c == ' ' || c == '\t' || c == '\f' || c == '\v' || c == 0x1a { // 0x1a ends a DOS file
			at++
			flags |= Space
			continue
		}
		for len(splices) > 0 && splices[0].at <= at {
			shift = splices[0].shift
			splices = splices[1:]
		}
		pos := base + Pos(at+shift)
		rest := text[at:]
		var kind Kind
		n := 1
		switch {
		case c == '\n':
			flags |= LineStart
		case isLetter(c):
			kind = Ident
			for n < len(rest) && (isLetter(rest[n]) || isDigit(rest[n])) {
				n++
			}
		case isDigit(c) || c == '.' && len(rest) > 1 && isDigit(rest[1]):
			kind = Number
			n = numberLength(rest)
		case c == '/' && bytes.HasPrefix(rest, []byte("//")):
			n = lineCommentEnd(text, at, splices) - at
			flags |= LineStart
		case c == '/' && bytes.HasPrefix(rest, []byte("/*")):
			n = bytes.Index(rest[2:], []byte("*/")) + 4
			if n < 4 {
				return tokens, words, []Report{Errorf(pos, "this comment has no closing */")}
			}
		case c == '"':
			kind = Other
			if end := bytes.IndexAny(rest[1:], "\"\n") + 1; end > 0 && rest[end] == '"' {
				kind = String
				n = end + 1
			}
		case c >= utf8.RuneSelf:
			var r rune
			r, n = utf8.DecodeRune(rest)
			if !unicode.IsSpace(r) && r != '\ufeff' && r != '\u200b' {
				kind = Other
			}
		default:
			kind, n = punctuation(rest)
		}
		at += n
		if kind == EOF {
			flags |= Space
			continue
		}
		if n > 1 || singles[c] == None {
			words = append(words, word{int32(len(tokens)), int32(at - n), int32(at)})
		}
		tokens = append(tokens, Token{Sym: singles[c], Pos: pos, Kind: kind, Flags: flags | always})
		flags = 0
	}
	return tokens, words, nil
}

// lineCommentEnd returns the offset at which a // comment ends. It takes the splices that lie after its start.
// A backslash that may be half of a letter does not continue the comment, or a line of code would vanish with no error.
func lineCommentEnd(text []byte, start int, splices []splice) int {
	for _, s := range splices {
		if n := bytes.IndexByte(text[start:s.at], '\n'); n >= 0 {
			return start + n
		}
		if s.mayBeLetter {
			return s.at
		}
		start = s.at
	}
	if n := bytes.IndexByte(text[start:], '\n'); n >= 0 {
		return start + n
	}
	return len(text)
}

// InfinitySuffix ends HLSL's literal for infinity, 1.#INF.
const InfinitySuffix = "#INF"

// numberLength measures a number as C's preprocessor does; the checker validates it.
func numberLength(text []byte) int {
	hex := len(text) > 1 && text[1]|0x20 == 'x' && text[0] == '0'
	n := 1
	for ; n < len(text); n++ {
		c := text[n]
		if text[n-1] == '.' && bytes.HasPrefix(text[n:], []byte(InfinitySuffix)) {
			return n + len(InfinitySuffix)
		}
		sign := (c == '+' || c == '-') && text[n-1]|0x20 == 'e' && !hex
		swizzle := c == '.' && n+1 < len(text) && (text[n+1] == 'x' || text[n+1] == 'r') // HLSL's 0.5.xxx
		if swizzle || !isDigit(c) && !isLetter(c) && c != '.' && !sign {
			break
		}
	}
	return n
}

func punctuation(text []byte) (Kind, int) {
	var second, third byte
	if len(text) > 1 {
		second = text[1]
	}
	if len(text) > 2 {
		third = text[2]
	}
	switch c := text[0]; c {
	case '(', ')', '[', ']', '{', '}', ',', ';', ':', '?', '$', '~':
	case '.':
		if second == c && third == c {
			return Punct, 3
		}
	case '#':
		if second == c {
			return Punct, 2
		}
	case '<', '>', '+', '-', '&', '|', '^':
		if (c == '<' || c == '>') && second == c && third == '=' {
			return Punct, 3
		}
		if second == c || second == '=' {
			return Punct, 2
		}
	case '*', '/', '%', '=', '!':
		if second == '=' {
			return Punct, 2
		}
	default:
		return Other, 1
	}
	return Punct, 1
}
