package types

// Class says what a handle stands for.
type Class uint8

// The classes.
const (
	Combined Class = iota + 1 // a texture with its sampler state, as GLSL has it
	Texture                   // a texture alone, as HLSL has it
	Image                     // a storage image
	State                     // a sampler state alone
)

// Shape is the form of a texture or image.
type Shape uint8

// The shapes.
const (
	Line Shape = iota
	Plane
	Volume
	Cube
	PlaneArray
	CubeArray
	Multisample
	MultisampleArray
	TexelBuffer
	Rectangle
	shapeCount
)

var shapes = [shapeCount]struct {
	name                         string
	coordinate, derivative, size int
}{
	{"1D", 1, 1, 1}, {"2D", 2, 2, 2}, {"3D", 3, 3, 3}, {"Cube", 3, 3, 2}, {"2DArray", 3, 2, 3}, {"CubeArray", 4, 3, 3},
	{"2DMS", 2, 2, 2}, {"2DMSArray", 3, 2, 3}, {"Buffer", 1, 1, 1}, {"2DRect", 2, 2, 2},
}

// ShapeNamed returns the shape that String spells so.
func ShapeNamed(name string) (Shape, bool) {
	for s := range shapeCount {
		if shapes[s].name == name {
			return s, true
		}
	}
	return 0, false
}

// String returns the part of a type's name that gives its shape, as in "2DArray".
func (s Shape) String() string { return shapes[s].name }

// Coordinates counts the components of a coordinate, with the layer.
func (s Shape) Coordinates() int { return shapes[s].coordinate }

// Derivatives counts the components of a gradient or an offset.
func (s Shape) Derivatives() int { return shapes[s].derivative }

// Extents counts the components of a size.
func (s Shape) Extents() int { return shapes[s].size }

// IsLayered reports whether the last coordinate is a layer.
func (s Shape) IsLayered() bool { return s == PlaneArray || s == CubeArray || s == MultisampleArray }

// IsMultisampled reports whether a texel has several samples.
func (s Shape) IsMultisampled() bool { return s == Multisample || s == MultisampleArray }

// HasLevels reports whether a texture of this shape has mipmaps.
func (s Shape) HasLevels() bool { return s < Multisample }

var (
	handles [State][shapeCount][Float + 1]*Type
	shadows [shapeCount]*Type
)

// HandleOf returns the type of a texture or image.
func HandleOf(class Class, shape Shape, texel Kind) *Type { return handles[class][shape][texel] }

// ShadowOf returns the type of a combined sampler that compares, or nil if the shape has none.
func ShadowOf(shape Shape) *Type { return shadows[shape] }

func declareHandles() {
	declare := func(t Type) *Type {
		t.Kind = Handle
		t.scalars = 1
		t.handles = true
		named[t.Name] = &t
		return &t
	}
	for prefix, texel := range map[string]Kind{"": Float, "i": Int, "u": Uint} {
		for shape := range shapeCount {
			for class, word := range [State]string{Combined: "sampler", Texture: "Texture", Image: "image"} {
				if word != "" {
					t := Type{Name: prefix + word + shape.String(), Class: Class(class), Shape: shape, Elem: vectors[texel][4]}
					handles[class][shape][texel] = declare(t)
				}
			}
		}
	}
	for _, shape := range []Shape{Plane, Cube, PlaneArray} {
		shadows[shape] = declare(Type{Name: "sampler" + shape.String() + "Shadow", Class: Combined, Shape: shape, Shadow: true, Elem: vectors[Float][1]})
	}
	for _, shape := range []Shape{Line, Plane, Volume, PlaneArray} {
		named["RWTexture"+shape.String()] = handles[Image][shape][Float]
	}
	declare(Type{Name: "SamplerState", Class: State})
	declare(Type{Name: "SamplerComparisonState", Class: State, Shadow: true})
}
