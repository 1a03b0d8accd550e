package hps

import (
	"slices"

	"github.com/hpsc/hpsc/hps/text"
)

// DeclarationKind says what an .hps file declares a name as.
type DeclarationKind string

// The kinds of declaration.
const (
	AxisDeclaration    DeclarationKind = "axis"
	BoolDeclaration    DeclarationKind = "bool"
	DefineDeclaration  DeclarationKind = "define"
	UniformDeclaration DeclarationKind = "uniform"
)

// Declaration is a name at its place in an .hps file, or in a file that it includes.
type Declaration struct {
	Name string
	Kind DeclarationKind
	At   text.Value
	// Included says that it is in an included file, which other programs may share.
	Included bool
	// Tested says that a rule's condition reads the axis.
	Tested bool
	// Uniform is set for a uniform.
	Uniform *Uniform
}

func (r *reader) declare(kind DeclarationKind, name text.Value, u *Uniform) {
	r.declared = append(r.declared, Declaration{Name: name.Text(), Kind: kind, At: name, Uniform: u})
}

// Declarations lists the names that the program's file declares. A define is listed for each rule that sets it.
func (p *Program) Declarations() []Declaration {
	p = p.orNothing()
	list := slices.Clone(p.declared)
	for i := range list {
		d := &list[i]
		d.Included = d.At.Path() != p.path
		d.Tested = d.Kind == AxisDeclaration && slices.Contains(p.tested, lastAxis(p.Axes, d.Name))
	}
	return list
}
