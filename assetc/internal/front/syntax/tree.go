// Package syntax parses preprocessed tokens. It accepts bgfx's GLSL and the
// parts of HLSL that shaders written for Direct3D use.
//
// The checker rewrites a tree in place, until it says only what GLSL can say.
package syntax

import (
	"github.com/hpsc/hpsc/assetc/internal/front/token"
	"github.com/hpsc/hpsc/assetc/internal/types"
)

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
	Cast                     // (Sym)X
	Braces                   // {Args}
	Template                 // made by the checker: Text with $0, $1... standing for Args
)

// Expr is an expression.
type Expr struct {
	Kind ExprKind
	// Constant says that GLSL takes this as a constant expression.
	Constant bool
	// Known says that Value holds the value of a scalar.
	Known bool
	// Effect says that this node itself changes something: an assignment, or a call that may.
	Effect bool
	Sym    token.Sym
	Pos    token.Pos
	X, Y   *Expr
	Args   []*Expr
	Type   *types.Type
	Value  float64
	// Text is what to print for a name, literal, member or callee.
	Text string
	// Var is the variable that a Name stands for.
	Var *Variable
}

// Variable is what the checker knows of a declared name.
type Variable struct {
	Name     string // as written
	Printed  string
	Type     *types.Type
	ReadOnly string // why it cannot be assigned, or ""
	Constant bool
	Known    bool
	Value    float64
	// Input marks a stage input, which main may assign, as in HLSL.
	Input bool
	// ByRows marks a matrix declared the HLSL way in GLSL source: m[i] is a row.
	ByRows bool
	// Local marks a variable of a function that is not an out parameter.
	Local bool
	// Parts are the textures and samplers that a bundle stands for.
	Parts []*Variable
}

// StmtKind is the form of a statement.
type StmtKind uint8

// The forms. Each comment gives the fields in use.
const (
	Block    StmtKind = iota // List; an empty statement is an empty block
	Evaluate                 // X
	Declare                  // Decl
	If                       // X Body Else
	For                      // Init X Post Body
	While                    // X Body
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
	Kind             StmtKind
	Pos              token.Pos
	X, Post          *Expr
	Init, Body, Else *Stmt
	List             []*Stmt
	Decl             *Decl
	// Hoisted says that a For declares its variables before the loop, so that they outlive it.
	Hoisted bool
}

// Qualifiers is a set of the words that can stand before a type.
type Qualifiers uint16

// The qualifiers that carry meaning. Others, such as precisions, are dropped.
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
)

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
	// Members is set for a struct or buffer that is defined here.
	Members []*Decl
}

// Declarator is one declared name.
type Declarator struct {
	Name  token.Token
	Sizes []*Expr
	Init  *Expr
	// Register is the r of ": register(t r)".
	Register *Expr
	// Var is set by the checker.
	Var *Variable
}

// Decl declares variables, a type or a function.
type Decl struct {
	Type  TypeName
	Names []Declarator
	// Function says that Names[0] is a function, with these Params. A prototype has no Body.
	Function bool
	Params   []*Decl
	Body     *Stmt
	// Defined is the struct type that the checker made from Type.Members.
	Defined *types.Type
}

// Walk calls visit for e and everything under it, and stops descending where visit returns false.
func (e *Expr) Walk(visit func(*Expr) bool) {
	if e == nil || !visit(e) {
		return
	}
	e.X.Walk(visit)
	e.Y.Walk(visit)
	for _, arg := range e.Args {
		arg.Walk(visit)
	}
}

// Root returns the variable that an assignment to e would change, or nil.
func (e *Expr) Root() *Variable {
	for e.Kind == Select || e.Kind == Index {
		e = e.X
	}
	return e.Var
}
