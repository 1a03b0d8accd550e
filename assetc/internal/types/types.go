// Package types represents the types of the shading language.
package types

import (
	"fmt"
	"strings"
)

// Kind is the component type of a scalar, vector or matrix, or the class of another type.
type Kind uint8

// The kinds. Bool to Float are in order of promotion.
const (
	Invalid Kind = iota
	Void
	Bool
	Int
	Uint
	Float
	Opaque
	Struct
	Array
)

// Type is compared by pointer, except that arrays need Identical.
type Type struct {
	Kind Kind
	// Name is the GLSL spelling, without array sizes.
	Name string
	// Size is the number of components of a vector, or of one column of a matrix.
	Size int
	// Columns is 0 for all but matrices.
	Columns int
	// Elem is an array's element, or what an opaque type's lookups return.
	Elem *Type
	// Len is 0 for an array whose size is not known.
	Len    int
	Fields []Field
	// Scalars counts the components of all a struct's members.
	Scalars int
	// Shape is the part of an opaque type's name that gives its form, as in "2DArray".
	Shape string
}

// Field is a member of a struct.
type Field struct {
	Name    string
	Printed string
	Type    *Type
}

// The types that the checker names.
var (
	Bad     = &Type{Kind: Invalid, Name: "invalid"}
	Nothing = &Type{Kind: Void, Name: "void"}

	vectors  [Float + 1][5]*Type
	matrices [5][5]*Type
	named    = map[string]*Type{"void": Nothing}
)

func init() {
	for kind, names := range map[Kind][]string{
		Bool:  {"bvec", "bool"},
		Int:   {"ivec", "int", "min16int"},
		Uint:  {"uvec", "uint", "min16uint", "dword"},
		Float: {"vec", "float", "half", "min16float", "double"},
	} {
		for size := 1; size <= 4; size++ {
			t := &Type{Kind: kind, Size: size, Name: fmt.Sprint(names[0], size)}
			for _, scalar := range names[1:] {
				named[fmt.Sprint(scalar, size)] = t
				if size == 1 {
					t.Name, named[scalar] = names[1], t
				}
			}
			vectors[kind][size], named[t.Name] = t, t
		}
	}
	for columns := 2; columns <= 4; columns++ {
		for size := 2; size <= 4; size++ {
			shape := fmt.Sprintf("%dx%d", columns, size)
			t := &Type{Kind: Float, Size: size, Columns: columns, Name: "mat" + shape}
			named[t.Name], named["float"+shape], named["half"+shape] = t, t, t
			if columns == size {
				t.Name = fmt.Sprint("mat", size)
			}
			matrices[columns][size], named[t.Name] = t, t
		}
	}
	for prefix, kind := range map[string]Kind{"": Float, "i": Int, "u": Uint} {
		for _, shape := range strings.Fields("1D 2D 3D Cube 2DArray CubeArray 2DMS 2DMSArray Buffer 2DRect") {
			for _, class := range []string{"sampler", "image", "texture"} {
				t := &Type{Kind: Opaque, Name: prefix + class + shape, Shape: shape, Elem: vectors[kind][4]}
				if class == "texture" {
					// A texture without a sampler is reached only through its HLSL name.
					named[prefix+"Texture"+shape] = t
				} else {
					named[t.Name] = t
				}
			}
			if name := "sampler" + shape + "Shadow"; prefix == "" && strings.Contains(" 2D Cube 2DArray CubeArray ", " "+shape+" ") {
				named[name] = &Type{Kind: Opaque, Name: name, Shape: shape, Elem: vectors[Float][1]}
			}
		}
	}
	named["SamplerState"] = &Type{Kind: Opaque, Name: "sampler"}
	named["SamplerComparisonState"] = &Type{Kind: Opaque, Name: "samplerShadow"}
}

// Named returns the built-in type with a GLSL or HLSL name, or nil.
func Named(name string) *Type { return named[name] }

// Vector returns the vector type of a size from 2 to 4, or the scalar type for 1.
func Vector(kind Kind, size int) *Type { return vectors[kind][size] }

// Scalar returns the scalar type of a kind.
func Scalar(kind Kind) *Type { return vectors[kind][1] }

// Matrix returns the matrix type with the given number of columns, each of the given size.
func Matrix(columns, size int) *Type { return matrices[columns][size] }

// ArrayOf returns an array type.
func ArrayOf(elem *Type, n int) *Type { return &Type{Kind: Array, Name: elem.Name, Elem: elem, Len: n} }

// IsNumeric reports whether t is a scalar, vector or matrix; booleans count.
func (t *Type) IsNumeric() bool { return t.Size > 0 }

// IsScalar reports whether t has one component.
func (t *Type) IsScalar() bool { return t.Size == 1 }

// IsMatrix reports whether t is a matrix.
func (t *Type) IsMatrix() bool { return t.Columns > 0 }

// IsPlain reports whether t is a scalar or a vector.
func (t *Type) IsPlain() bool { return t.Size > 0 && t.Columns == 0 }

// IsInteger reports whether t's components are int or uint.
func (t *Type) IsInteger() bool { return t.Kind == Int || t.Kind == Uint }

// IsImage reports whether t is a storage image.
func (t *Type) IsImage() bool { return t.Kind == Opaque && strings.Contains(t.Name, "image") }

// IsTexture reports whether t is a texture with no sampler of its own.
func (t *Type) IsTexture() bool { return t.Kind == Opaque && strings.Contains(t.Name, "texture") }

// IsSamplerState reports whether t is a sampler with no texture.
func (t *Type) IsSamplerState() bool { return t.Kind == Opaque && t.Shape == "" }

// IsBundle reports whether t is a struct of textures and samplers, which is how
// bgfx's header spells a sampler in HLSL.
func (t *Type) IsBundle() bool { return t.Kind == Struct && t.Fields[0].Type.Kind == Opaque }

// Components counts the components of a numeric type.
func (t *Type) Components() int { return t.Size * max(1, t.Columns) }

// Base returns the type under all array dimensions.
func (t *Type) Base() *Type {
	for t.Kind == Array {
		t = t.Elem
	}
	return t
}

// Identical reports whether two types are the same.
func Identical(a, b *Type) bool {
	return a == b || a.Kind == Array && b.Kind == Array && a.Len == b.Len && Identical(a.Elem, b.Elem)
}

// Dimensions returns the array sizes as they follow a name, as in "[4]".
func (t *Type) Dimensions() string {
	switch {
	case t.Kind != Array:
		return ""
	case t.Len == 0:
		return "[]" + t.Elem.Dimensions()
	}
	return fmt.Sprintf("[%d]%s", t.Len, t.Elem.Dimensions())
}

// String returns the GLSL spelling.
func (t *Type) String() string { return t.Name + t.Dimensions() }
