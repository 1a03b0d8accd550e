// Package syntax parses preprocessed tokens. It accepts bgfx's GLSL and the parts of HLSL that shaders written for Direct3D use.
//
// The parser is a recursive descent one. It takes one top-level declaration at a time, as Split measures them, so that the
// checker can skip those that it has seen before. It stops at the first error in a declaration.
package syntax

import "github.com/hpsc/hpsc/internal/shader/token"

// ExprKind is the form of an expression.
type ExprKind uint8

// The forms. Each comment gives the fields in use.
const (
	Name     ExprKind = iota // Sym
	Literal                  // Sym
	Unary                    // Sym X
	Postfix                  // X Sym
	Binary                   // X Sym Y; also assignments and the comma
	Ternary                  // Args[0] ? Args[1] : Args[2]
	Call                     // Sym(Args)
	Method                   // X.Sym(Args)
	Select                   // X.Sym
	Index                    // X[Y]; Y is nil in the type of float[](...)
	NewArray                 // X(Args), where X is an Index
	Cast                     // (Sym[Args])X; Args are the sizes of an array
	Braces                   // {Args}

)

// Expr is an expression.
type Expr struct {
	Kind ExprKind
	Sym  token.Sym
	Pos  token.Pos
	X, Y *Expr
	Args []*Expr
}

// StmtKind is the form of a statement.
type StmtKind uint8

// The forms. Each comment gives the fields in use.
const (
	Block    StmtKind = iota // List; an empty statement is an empty block
	Evaluate                 // X
	Declare                  // Decl
	If                       // X Body Else
	For                      // Init X Post Body; Decl takes the place of X if the test declares a variable
	While                    // X or Decl, and Body
	Do                       // Body X
	Switch                   // X Body
	Case                     // X, which is nil for default
	Break
	Continue
	Discard
	Return // X, or nil
)

// Stmt is a statement.
type Stmt struct {
	Kind StmtKind
	// Shared says that later mains get this very statement, if they have its tokens.
	Shared bool
	// Number counts those that one parser has made for the mains that come in variants.
	Number           int
	Pos              token.Pos
	X, Post          *Expr
	Init, Body, Else *Stmt
	List             []*Stmt
	Decl             *Decl
	// Attributes are HLSL's [name(arguments)] before it. Each is a Name or a Call.
	Attributes []*Expr
}

// Qualifiers is a set of the words that can stand before a type.
type Qualifiers uint32

// The qualifiers. A word that only says what holds anyway, or allows what we never do, has none.
const (
	Const Qualifiers = 1 << iota
	Static
	Uniform
	In
	Out
	Shared
	Buffer
	ReadOnly
	WriteOnly
	Coherent
	Flat
	NoPerspective
	Centroid
	Typedef
	Invariant
	Precise
	RowMajor
	ColumnMajor
	Unorm
	Snorm
	// Varying is an output of a vertex shader, and an input of a fragment shader.
	Varying
	// PerSample is the interpolation that is spelled sample.
	PerSample
)

// String spells the first qualifier of a set.
func (q Qualifiers) String() string {
	for _, row := range qualifierWords {
		if row.qualifier&q != 0 {
			return row.word
		}
	}
	return ""
}

// LayoutItem is one entry of layout(...).
type LayoutItem struct {
	Name  token.Token
	Value *Expr
}

// TypeName is a type as written, with its qualifiers.
type TypeName struct {
	Qualifiers Qualifiers
	Layout     []LayoutItem
	Name       token.Token
	// Argument is the T of Texture2D<T>.
	Argument token.Token
	Sizes    []*Expr
	// Members is set for a struct, buffer or cbuffer that is defined here. Those of a struct may be functions.
	Members []*Decl
}

// Declarator is one declared name.
type Declarator struct {
	Name  token.Token
	Sizes []*Expr
	Init  *Expr
	// Register is the r of ": register(t r)".
	Register *Expr
	// Semantic is the s of ": s".
	Semantic token.Token
	// State is the position of the block in "SamplerState s { ... }", or 0.
	State token.Pos
}

// Decl declares variables, a type or a function.
type Decl struct {
	Type  TypeName
	Names []Declarator
	// Function says that Names[0] is a function, with these Params. A prototype has no Body.
	Function bool
	// IsConstantBuffer says that it is HLSL's cbuffer, whose variables are the Members of Type.
	IsConstantBuffer bool
	Params           []*Decl
	Body             *Stmt
	// Attributes are HLSL's [name(arguments)] before it. Each is a Name or a Call.
	Attributes []*Expr
}

// Start returns the position of an expression's first token.
func (e *Expr) Start() token.Pos {
	for {
		switch e.Kind {
		case Ternary:
			e = e.Args[0]
		case Postfix, Binary, Method, Select, Index, NewArray:
			e = e.X
		default:
			return e.Pos
		}
	}
}

// Root returns the name of the variable that an assignment to e would change, or nil.
func (e *Expr) Root() *Expr {
	for e.Kind == Select || e.Kind == Index {
		e = e.X
	}
	if e.Kind != Name {
		return nil
	}
	return e
}
