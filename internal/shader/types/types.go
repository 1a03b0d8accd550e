// Package types represents the types of the shading language, for the checker and the IR alike.
package types

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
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
	Handle
	Struct
	Array
)

// Type is compared by pointer, except that arrays need Identical.
type Type struct {
	Kind Kind
	// Class, Shape and Shadow describe a handle.
	Class  Class
	Shape  Shape
	Shadow bool
	// Made says that the compiler made up a struct's name.
	Made bool
	// Grid is the name of a matrix that only HLSL has, or "". It has one row or one column, or does not hold floats.
	// It is an array of its rows, so only the checker needs to know of it.
	Grid string
	// Name is the spelling in a source, without array sizes.
	Name string
	// Size is the number of components of a vector, or of one column of a matrix.
	Size int
	// Columns is 0 for all but matrices.
	Columns int
	// Elem is an array's element, or what a handle's look-ups return.
	Elem *Type
	// Len is 0 for an array whose size is not known.
	Len    int
	Fields []Field

	scalars int
	handles bool
}

// Field is a member of a struct.
type Field struct {
	Name string
	Type *Type
	// IsRowMajor says that a matrix in it is declared so, which shows only in a buffer.
	IsRowMajor bool
}

// MaxScalars bounds the components of one value.
const MaxScalars = 1 << 16

// The types that have no components.
var (
	Bad     = &Type{Kind: Invalid, Name: "invalid"}
	Nothing = &Type{Kind: Void, Name: "void"}
)

var (
	vectors  [Float + 1][5]*Type
	matrices [5][5]*Type
	grids    [Float + 1][5][5]*Type
	named    = map[string]*Type{"void": Nothing}
)

func init() {
	spellings := map[Kind][]string{
		Bool:  {"bvec", "bool"},
		Int:   {"ivec", "int", "min16int", "min12int", "int32_t"},
		Uint:  {"uvec", "uint", "min16uint", "dword", "uint32_t"},
		Float: {"vec", "float", "half", "min16float", "min10float", "double", "float32_t"},
	}
	for kind, names := range spellings {
		for size := 1; size <= 4; size++ {
			digit := strconv.Itoa(size)
			t := &Type{Kind: kind, Size: size, Name: names[0] + digit, scalars: size}
			for _, scalar := range names[1:] {
				named[scalar+digit] = t
				if size == 1 {
					t.Name = names[1]
					named[scalar] = t
				}
			}
			vectors[kind][size] = t
			named[t.Name] = t
		}
	}
	for columns := 2; columns <= 4; columns++ {
		for size := 2; size <= 4; size++ {
			shape := strconv.Itoa(columns) + "x" + strconv.Itoa(size)
			t := &Type{Kind: Float, Size: size, Columns: columns, Name: "mat" + shape, scalars: size * columns}
			named[t.Name] = t
			if columns == size {
				t.Name = "mat" + strconv.Itoa(size)
			}
			matrices[columns][size] = t
			named[t.Name] = t
		}
	}
	for kind, names := range spellings {
		declareHLSLMatrices(kind, names[1:])
	}
	for prefix, kind := range map[string]Kind{"f": Float, "i": Int, "u": Uint} {
		named[vectors[kind][1].Name+"16_t"] = vectors[kind][1]
		for size := 2; size <= 4; size++ {
			named[prefix+"16vec"+strconv.Itoa(size)] = vectors[kind][size]
		}
	}
	declareHandles()
}

// declareHLSLMatrices declares such names as float2x3 and int1x4, for each spelling of a scalar.
func declareHLSLMatrices(kind Kind, scalars []string) {
	for rows := 1; rows <= 4; rows++ {
		for columns := 1; columns <= 4; columns++ {
			shape := strconv.Itoa(rows) + "x" + strconv.Itoa(columns)
			t := matrices[rows][columns]
			if t == nil || kind != Float {
				t = ArrayOf(vectors[kind][columns], rows)
				t.Grid = scalars[0] + shape
				grids[kind][rows][columns] = t
			}
			for _, scalar := range scalars {
				named[scalar+shape] = t
			}
		}
	}
}

// GridOf returns the type of a matrix that only HLSL has, or nil if GLSL has it too.
func GridOf(kind Kind, rows, columns int) *Type { return grids[kind][rows][columns] }

// Named returns the built-in type with a GLSL or HLSL name, or nil.
func Named(name string) *Type { return named[name] }

// Vector returns the vector type of a size from 2 to 4, or the scalar type for 1.
func Vector(kind Kind, size int) *Type { return vectors[kind][size] }

// Scalar returns the scalar type of a kind.
func Scalar(kind Kind) *Type { return vectors[kind][1] }

// Matrix returns the matrix type with the given number of columns, each of the given size.
func Matrix(columns, size int) *Type { return matrices[columns][size] }

// ArrayOf returns an array type.
func ArrayOf(elem *Type, n int) *Type {
	return &Type{Kind: Array, Name: elem.Name, Elem: elem, Len: n, scalars: min(n*elem.scalars, MaxScalars+1), handles: elem.handles}
}

// StructOf returns a new struct type.
func StructOf(name string, fields []Field) *Type {
	t := &Type{Kind: Struct, Name: name, Fields: fields}
	for _, f := range fields {
		t.scalars = min(t.scalars+f.Type.scalars, MaxScalars+1)
		t.handles = t.handles || f.Type.handles
	}
	return t
}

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

// HasHandles reports whether t is a handle, or holds one.
func (t *Type) HasHandles() bool { return t.handles }

// IsBundle reports whether t is a struct or array that holds handles. That is how bgfx's header spells a sampler in HLSL.
func (t *Type) IsBundle() bool { return t.handles && t.Kind != Handle }

// Scalars counts the components of a type, up to one over MaxScalars. A handle counts as one.
func (t *Type) Scalars() int { return t.scalars }

// With returns the scalar or vector type of t's size and another kind.
func (t *Type) With(kind Kind) *Type { return vectors[kind][t.Size] }

// Transposed returns the type of a matrix's transpose.
func (t *Type) Transposed() *Type { return matrices[t.Size][t.Columns] }

// Parts counts a type's elements, members, columns or components. A scalar has none.
func (t *Type) Parts() int {
	switch {
	case t.Kind == Array:
		return t.Len
	case t.Kind == Struct:
		return len(t.Fields)
	case t.IsMatrix():
		return t.Columns
	case t.Size > 1:
		return t.Size
	}
	return 0
}

// Part returns the type of part i.
func (t *Type) Part(i int) *Type {
	switch {
	case t.Kind == Array:
		return t.Elem
	case t.Kind == Struct:
		return t.Fields[i].Type
	case t.IsMatrix():
		return vectors[t.Kind][t.Size]
	}
	return vectors[t.Kind][1]
}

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

// String returns the spelling in a source.
func (t *Type) String() string { return cmp.Or(t.Grid, t.Name+t.Dimensions()) }

// HoldsMatrix reports whether t is a matrix, or has one inside it.
func (t *Type) HoldsMatrix() bool {
	t = t.Base()
	return t.IsMatrix() || slices.ContainsFunc(t.Fields, func(f Field) bool { return f.Type.HoldsMatrix() })
}

// HoldsFloats reports whether any component of t is a float.
func (t *Type) HoldsFloats() bool {
	t = t.Base()
	return t.Kind == Float || slices.ContainsFunc(t.Fields, func(f Field) bool { return f.Type.HoldsFloats() })
}
