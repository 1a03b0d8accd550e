// Package ir is the one meaning of a shader, from which every back end works.
//
// Expressions are typed trees with no effects, in which every conversion is
// explicit. They never change once made, so they may be shared. Whatever has an
// effect is a statement. Names are hints: each printer makes its own safe ones.
//
// A matrix is a list of columns. A source read as HLSL has its rows there, so
// that m[i] stays m[i], and its uniforms say so with RowMajor.
package ir

import (
	"slices"

	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/token"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// Expr is a value, or a place that holds one.
type Expr struct {
	Op Op
	// Constant says that nothing in it depends on an input, a uniform or a variable.
	Constant bool
	// Compare says that a look-up compares depth with the last component of its coordinate.
	Compare bool
	// Picks are the components of a Swizzle.
	Picks [4]uint8
	// Bits is the value of a Literal, or the number of a Member.
	Bits uint32
	Pos  token.Pos
	Type *types.Type
	Args []*Expr
	Var  *Variable
	Func *Function
}

// The arguments of every operation on a texture or image. Those that it does not have are Nothing.
const (
	ArgTexture    = iota
	ArgState      // the texture again, if that is combined
	ArgCoordinate //
	ArgLevel      // a level, bias, sample, gathered channel, or the gradient in x
	ArgGradientY
	ArgOffset
	TextureArgs
)

// Nothing stands for an argument that is absent.
var Nothing = &Expr{Op: Absent, Constant: true, Type: types.Nothing}

// Space says where a variable lives.
type Space uint8

// The spaces.
const (
	Local   Space = iota // of a function; also its parameters
	Private              // a global of one invocation
	Shared
	Uniform // also textures, images and sampler states
	Buffer
	Input
	Output
)

// Access is a set of the ways in which a parameter, buffer or image may be used.
type Access uint8

// The ways. A parameter with Write is copied out when its function returns.
const (
	Read Access = 1 << iota
	Write
	Coherent
)

// Interpolation is a set of the qualifiers of a varying.
type Interpolation uint8

// The qualifiers.
const (
	Flat Interpolation = 1 << iota
	NoPerspective
	Centroid
)

// Variable is a local, a parameter or a global.
type Variable struct {
	Name string
	// Made says that the compiler made up the name. For a global it is unique among such names.
	Made  bool
	Space Space
	Type  *types.Type
	Pos   token.Pos
	// Number is unique among the locals of a function.
	Number int
	// Assigned says that a local is written after its declaration.
	Assigned bool
	// Value is set for a named constant, in the form that Evaluate gives.
	Value  *Expr
	Access Access

	Builtin       Builtin
	Interpolation Interpolation
	// Semantic is the name by which Direct3D knows a varying.
	Semantic string
	// Register is the stage of a resource, or -1; or the number of a colour target.
	Register int
	Format   *Format
	// RowMajor says that the matrices of a uniform or buffer lie in memory transposed.
	RowMajor bool
	// IsRaw says that Direct3D must bind a buffer as plain bytes, since the source asks for that or no format can hold its elements.
	IsRaw bool
	// Owner is the name that bgfx knows a texture by, if that is not its own.
	Owner string
}

// BoundName returns the name by which the engine finds a uniform.
func (v *Variable) BoundName() string {
	if v.Owner != "" {
		return v.Owner
	}
	return v.Name
}

// IsResource reports whether a variable is bound to a stage.
func (v *Variable) IsResource() bool {
	return v.Space == Buffer || v.Space == Uniform && v.Type.HasHandles()
}

// IsUniformValue reports whether a variable lies in the block of uniforms.
func (v *Variable) IsUniformValue() bool { return v.Space == Uniform && !v.IsResource() }

// StmtKind is the form of a statement.
type StmtKind uint8

// The forms. Each comment gives the fields in use. Only the X of a Declare,
// Assign or Do may have an effect, and only in its topmost operation.
const (
	Block   StmtKind = iota // Body
	Declare                 // Var, and X or nil
	Assign                  // Target = X
	Do                      // X
	If                      // X Body Else
	// Loop tests X, which may be nil, runs Body, and runs Else, which holds only
	// assignments and where Continue leads. With TestLast it tests after Body instead.
	Loop
	Switch // X Cases
	Break
	Continue
	Return // X, or nil
	Discard
)

// Hint is what a source asks of a branch, a switch or a loop.
type Hint uint8

// The hints.
const (
	NoHint      Hint = iota
	KeepBranch       // run only the arm that is chosen
	FlattenArms      // run both arms, and select
	KeepLoop
	UnrollLoop
)

// Stmt is a statement.
type Stmt struct {
	Kind     StmtKind
	Hint     Hint
	TestLast bool
	// Leaks says that what a Block declares outlives it. Simplified IR has no such block.
	Leaks      bool
	Pos        token.Pos
	Var        *Variable
	Target, X  *Expr
	Body, Else []*Stmt
	Cases      []Case
}

// Case is one arm of a Switch. It never falls through: its body ends in a jump. No Continue leaves it.
type Case struct {
	Labels  []uint32
	Default bool
	Body    []*Stmt
}

// CaseFor returns the case that a value selects, or nil.
func CaseFor(cases []Case, value uint32) (fallback *Case) {
	for i := range cases {
		if slices.Contains(cases[i].Labels, value) {
			return &cases[i]
		}
		if cases[i].Default {
			fallback = &cases[i]
		}
	}
	return fallback
}

// Straight returns the body less its last Break, and whether that can stand with no switch round it.
func (c *Case) Straight() ([]*Stmt, bool) {
	n := len(c.Body) - 1
	return c.Body[:n], c.Body[n].Kind == Break && !Jumps(c.Body[:n], Break)
}

// Function is a function, or a prototype.
type Function struct {
	Name string
	// Made says that the compiler made up the name.
	Made   bool
	Pos    token.Pos
	Result *types.Type
	Params []*Variable
	Body   []*Stmt
	// Locals is one more than the highest Number of its variables.
	Locals int
	// Prototype says that the body is elsewhere.
	Prototype bool
	// Effects says that a call does more than give a value.
	Effects bool
	// OnlyParameters says that its only effect is on its out parameters.
	OnlyParameters bool
	// System says that it is ours or bgfx's, so that its faults are reported where it is called.
	System bool
	// Temporary says that it belongs to one shader, so that nothing may remember it.
	Temporary bool
	// Summary is set in simplified IR.
	Summary
}

// Summary says what a function uses, itself or through its calls.
type Summary struct {
	// Calls lists the functions that it calls itself, in the order of their first calls.
	// Unlike the other lists it leaves out what those call, or a chain of n calls would take n² room.
	Calls   []*Function
	Globals []*Variable
	Structs []*types.Type
	Uses    []Use
	// HasAggregates says that it has a struct or an array, other than a uniform, a buffer or a varying.
	HasAggregates bool
}

// Callees returns all that a function calls, directly or not, each after those that it calls.
func (s *Summary) Callees() []*Function {
	var callees []*Function
	isListed := map[*Function]bool{}
	var visit func(calls []*Function)
	visit = func(calls []*Function) {
		for _, callee := range calls {
			if !isListed[callee] {
				isListed[callee] = true
				visit(callee.Calls)
				callees = append(callees, callee)
			}
		}
	}
	visit(s.Calls)
	return callees
}

// Use is the first place at which a function does something that not every shader or target can.
type Use struct {
	Op  Op
	Pos token.Pos
	// Var is the global that is read (Var) or written (Store), or the resource of an operation.
	// An Index stands for an array of arrays.
	Var *Variable
	// Compare says that a look-up compares depth.
	Compare bool
	// Type is that of the resource, for an operation on one.
	Type *types.Type
}

// Writes reports whether a use changes its variable.
func (u Use) Writes() bool { return u.Op == Store || u.Op.IsAtomic() }

// AccessOf returns how a global is really used. Asking for a size is neither reading nor writing.
func (s *Summary) AccessOf(v *Variable) (access Access) {
	for _, use := range s.Uses {
		if use.Var != v || use.Op == Size || use.Op == BufferLength {
			continue
		}
		if use.Writes() {
			access |= Write
		}
		if use.Op != Store {
			access |= Read
		}
	}
	return access
}

// FirstUse returns where a global is first used, or else where it is declared.
func (s *Summary) FirstUse(v *Variable) token.Pos {
	for _, use := range s.Uses {
		if use.Var == v {
			return use.Pos
		}
	}
	return v.Pos
}

// HasAtomic reports whether an atomic operation is applied to a global.
func (s *Summary) HasAtomic(v *Variable) bool {
	return slices.ContainsFunc(s.Uses, func(use Use) bool { return use.Var == v && use.Op.IsAtomic() })
}

// Shader is a whole vertex, fragment or compute shader.
type Shader struct {
	Kind bgfx.Kind
	// Inputs and Outputs are all that $input and $output name, used or not, sorted by name.
	Inputs, Outputs []*Variable
	// Globals are in the order of their declarations. Simplified IR has only those in use, and all of Outputs.
	Globals []*Variable
	// Declared lists the uniforms and resources that the user's files declare, used or not, and those in use from bgfx's headers.
	Declared []*Variable
	Main     *Function
	// Functions is set in simplified IR. It lists all that main calls, directly or not, each after those that it calls.
	Functions []*Function
	// Defaults holds the values that outputs have until main sets them.
	Defaults map[*Variable]*Expr
	// Definitions holds the function for each prototype that is called.
	Definitions map[*Function]*Function
	GroupSize   [3]int
	// EarlyTests says that depth and stencil are tested before the shader runs.
	EarlyTests bool
	// Invariant says that equal code must give equal positions in every shader.
	Invariant bool
	// Precise says that floats must be computed as written: no step may be fused with another, reordered or left out.
	Precise bool
	// Extensions are those that the source enables.
	Extensions []string
}

// Root returns the variable that a place is part of, or nil.
func (e *Expr) Root() *Variable {
	for e.Op == Swizzle || e.Op == Index || e.Op == Member {
		e = e.Args[0]
	}
	return e.Var
}

// HasEffect reports whether the topmost operation does more than give a value.
func (e *Expr) HasEffect() bool {
	return e.Op.info().effect || e.Op == Call && e.Func.Effects
}

// Walk calls visit for e, which may be nil, and for everything under it.
func (e *Expr) Walk(visit func(*Expr)) {
	if e == nil {
		return
	}
	visit(e)
	for _, arg := range e.Args {
		arg.Walk(visit)
	}
}

// Walk calls visit for each statement of a list, and for those inside them.
func Walk(list []*Stmt, visit func(*Stmt)) {
	for _, s := range list {
		visit(s)
		Walk(s.Body, visit)
		Walk(s.Else, visit)
		for _, c := range s.Cases {
			Walk(c.Body, visit)
		}
	}
}

// Written calls visit for each place that a statement itself writes.
func (s *Stmt) Written(visit func(place *Expr)) {
	if s.Kind == Assign {
		visit(s.Target)
	}
	switch {
	case s.X == nil:
	case s.X.Op == Call:
		for i, p := range s.X.Func.Params {
			if p.Access&Write != 0 {
				visit(s.X.Args[i])
			}
		}
	case s.X.Op.IsAtomic():
		visit(s.X.Args[0])
	}
}

// WrittenWithCallee is Written, and then visits the globals that the statement's call assigns. The IR must be simplified.
func (s *Stmt) WrittenWithCallee(visit func(place *Expr)) {
	s.Written(visit)
	if s.X == nil || s.X.Op != Call {
		return
	}
	for _, use := range s.X.Func.Uses {
		if use.Op == Store {
			visit(&Expr{Op: Var, Var: use.Var})
		}
	}
}

// Ends reports whether control never reaches the end of a list.
func Ends(list []*Stmt) bool {
	if len(list) == 0 {
		return false
	}
	switch last := list[len(list)-1]; last.Kind {
	case Break, Continue, Return:
		return true
	case Block:
		return Ends(last.Body)
	case If:
		return Ends(last.Body) && Ends(last.Else)
	}
	return false
}

// Jumps reports whether a list holds a Break or Continue that leaves it, or any Return.
func Jumps(list []*Stmt, kind StmtKind) bool {
	for _, s := range list {
		switch {
		case s.Kind == kind:
			return true
		case s.Kind == Loop && kind != Return, s.Kind == Switch && kind == Break:
			continue
		case Jumps(s.Body, kind) || Jumps(s.Else, kind):
			return true
		}
		for _, c := range s.Cases {
			if Jumps(c.Body, kind) {
				return true
			}
		}
	}
	return false
}
