// Package token cuts shader source into tokens, once per file, and gives every
// distinct spelling a small number so that later phases index instead of hash.
package token

import (
	"fmt"
	"strings"
	"unsafe"

	"github.com/hpsc/hpsc/hps/diag"
)

// Sym is an interned spelling.
type Sym uint32

// Pos is a place in a Set. The zero Pos is no place.
type Pos uint32

// Kind is the lexical class of a token.
type Kind uint8

// The kinds.
const (
	EOF Kind = iota
	Ident
	Number
	Punct
	String
	Other
)

// Flags describe a token's surroundings.
type Flags uint8

// The flags.
const (
	Space     Flags = 1 << iota // white space stands before the token
	LineStart                   // first on its line
	System                      // from one of bgfx's own headers
	NoExpand                    // a macro's name met inside its own expansion
	Unread                      // stands for a define that an #if may not need to read
	RowMajor                    // follows #pragma pack_matrix(row_major)
)

// Token is one word, number or operator. A token that a macro produced has the
// position of the macro's name.
type Token struct {
	Sym   Sym
	Pos   Pos
	Kind  Kind
	Flags Flags
	// Spare is 0. It leaves no padding, so that lists can be compared as bytes.
	Spare uint16
}

// Same reports whether two lists have the same tokens at the same places.
func Same(a, b []Token) bool {
	bytesOf := func(list []Token) string {
		return unsafe.String((*byte)(unsafe.Pointer(unsafe.SliceData(list))), len(list)*int(unsafe.Sizeof(Token{})))
	}
	return bytesOf(a) == bytesOf(b)
}

// Report is a problem at a position.
type Report struct {
	Pos     Pos
	Warning bool
	// Code counts only for a warning.
	Code    diag.Code
	Message string
	Note    string
	// Undeclared is the name, if the error is that nothing declares it.
	Undeclared Sym
	// IsPastLimit marks the error of a shader that has grown past a limit. Finding that takes long,
	// so the other variants of the program are not tried.
	IsPastLimit bool
}

// Errorf returns an error report.
func Errorf(pos Pos, format string, args ...any) Report {
	return Report{Pos: pos, Message: fmt.Sprintf(format, args...)}
}

// PastLimitf returns an error report with IsPastLimit.
func PastLimitf(pos Pos, format string, args ...any) Report {
	report := Errorf(pos, format, args...)
	report.IsPastLimit = true
	return report
}

// Warnf returns a warning report.
func Warnf(code diag.Code, pos Pos, format string, args ...any) Report {
	return Report{Pos: pos, Warning: true, Code: code, Message: fmt.Sprintf(format, args...)}
}

// Failed reports whether any report is an error.
func Failed(reports []Report) bool {
	for _, r := range reports {
		if !r.Warning {
			return true
		}
	}
	return false
}

// Abort is the panic with which a phase leaves its recursion at a fatal report.
type Abort struct{ Report Report }

// Catch turns an Abort into one more report. It must be deferred.
func Catch(reports *[]Report) {
	switch r := recover().(type) {
	case nil:
	case Abort:
		*reports = append(*reports, r.Report)
	default:
		panic(r)
	}
}

// Symbols that every Set has, in the order of their spellings below.
const (
	None Sym = iota
	LParen
	RParen
	LBracket
	RBracket
	LBrace
	RBrace
	Comma
	Semicolon
	Dot
	Colon
	Question
	Hash
	HashHash
	Dollar
	Ellipsis
	Not
	Tilde
	Inc
	Dec
	Add
	Sub
	Mul
	Div
	Rem
	Shl
	Shr
	And
	Or
	Xor
	Assign
	AddAssign
	SubAssign
	MulAssign
	DivAssign
	RemAssign
	ShlAssign
	ShrAssign
	AndAssign
	OrAssign
	XorAssign
	Less
	Greater
	LessEq
	GreaterEq
	Equal
	NotEqual
	AndAnd
	OrOr
	XorXor
	Zero
	One
	If
	Else
	For
	While
	Do
	Switch
	Case
	Default
	Break
	Continue
	Return
	Discard
	Struct
	Typedef
	True
	False
	Void
	Main
	Layout
	Precision
	Register
	Uniform
	Buffer
	Defined
	VaArgs
	LineMacro
	FileMacro
	Atom
	Combinator
	Needs
	Context
	ContextIf
	ContextIfNot
	Lowp
	Mediump
	Highp
	FragColor
	FragData
	Namespace
	Cbuffer
	Tbuffer
	Class
	Unsigned
	Vector
	Matrix
)

var spellings = append([]string{""}, strings.Fields(`( ) [ ] { } , ; . : ? # ## $ ... ! ~ ++ --
	+ - * / % << >> & | ^ = += -= *= /= %= <<= >>= &= |= ^= < > <= >= == != && || ^^ 0 1
	if else for while do switch case default break continue return discard struct typedef true false
	void main layout precision register uniform buffer defined __VA_ARGS__ __LINE__ __FILE__
	atom combinator needs context CONTEXT_IF CONTEXT_IFNOT lowp mediump highp gl_FragColor gl_FragData
	namespace cbuffer tbuffer class unsigned vector matrix`)...)

// Spelling returns the text of one of the constant symbols.
func (s Sym) Spelling() string { return spellings[s] }

// IsKeyword reports whether s is a word that can never be a name.
func (s Sym) IsKeyword() bool { return s >= If && s <= False }

// IsAssign reports whether s is = or a compound assignment.
func (s Sym) IsAssign() bool { return s >= Assign && s <= XorAssign }

// Operator returns the binary operator of a compound assignment.
func (s Sym) Operator() Sym { return s - AddAssign + Add }

// Precedence returns how tightly a binary operator binds, from 1 for || up, or 0.
func (s Sym) Precedence() int {
	if s > XorXor {
		return 0
	}
	return int(precedence[s])
}

var precedence = [XorXor + 1]uint8{
	OrOr: 1, XorXor: 2, AndAnd: 3, Or: 4, Xor: 5, And: 6, Equal: 7, NotEqual: 7,
	Less: 8, Greater: 8, LessEq: 8, GreaterEq: 8, Shl: 9, Shr: 9, Add: 10, Sub: 10, Mul: 11, Div: 11, Rem: 11,
}
