package header

// This file writes the uniforms and resources of one program, and their defaults.

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/internal/shader"
)

// member is a uniform or a resource in a program's class.
type member struct {
	// name is that in the source. Where two members have one, the suffix tells them apart.
	name, suffix string
	// class is its type in the header, and arguments are what that is made with.
	class, arguments string
	identifier       string
}

const (
	vectorClass  = "Uniform<%sVec4>"
	samplerClass = "Sampler"
)

// uniformTypes gives bgfx's type for each matrix. bgfx sets every other value as a Vec4.
var uniformTypes = map[string]string{"mat3": "Mat3", "mat4": "Mat4"}

func (w *writer) membersOf(declared shader.Declarations) (members []member) {
	add := func(m member) {
		isSame := func(old member) bool { return old.name == m.name && old.suffix == m.suffix }
		if !slices.ContainsFunc(members, isSame) {
			members = append(members, m)
		}
	}
	for _, u := range declared.Uniforms {
		bgfxType := cmp.Or(uniformTypes[u.Type], "Vec4")
		add(member{
			name: u.Name, suffix: "_as_" + strings.ToLower(bgfxType), class: "Uniform<" + w.root + bgfxType + ">",
			arguments: fmt.Sprintf("loader, %s, ::bgfx::UniformType::%s, %d", quote(u.Name), bgfxType, u.Count),
		})
	}
	// Images come before samplers, since Direct3D has an image that is only read as a texture.
	for _, group := range []struct {
		class     string
		resources []shader.Resource
	}{{"Buffer", declared.Buffers}, {"Image", declared.Images}, {samplerClass, declared.Samplers}} {
		for _, r := range group.resources {
			stage := max(r.Stage, 0) // only GL takes a sampler with no stage
			arguments := strconv.Itoa(stage)
			if group.class == samplerClass {
				arguments = fmt.Sprintf("loader, %s, %d", quote(r.Name), stage)
			}
			add(member{name: r.Name, suffix: fmt.Sprint("_at_", stage), class: group.class, arguments: arguments})
		}
	}
	return members
}

func (w *writer) writeUniforms(c *class, names *scope) []member {
	members := w.membersOf(c.declared)
	uses := map[string]int{}
	for _, m := range members {
		uses[m.name]++
	}
	wanted := make([]string, len(members))
	for i, m := range members {
		wanted[i] = m.name
		if uses[m.name] > 1 {
			wanted[i] += m.suffix
		}
	}
	if members != nil {
		w.line("")
	}
	for i, identifier := range names.takeAll(wanted) {
		members[i].identifier = identifier
		w.line("\t%s%s %s{%s};", w.root, members[i].class, identifier, members[i].arguments)
	}
	return members
}

// writeDefaults gives the defaults of the .hps file, which rules can change from one variant to another.
func (w *writer) writeDefaults(c *class, members []member) {
	vector := fmt.Sprintf(vectorClass, w.root)
	members = slices.DeleteFunc(members, func(m member) bool {
		hasDefault := func(d hps.Declaration) bool {
			isVector := d.Uniform != nil && d.Uniform.Value != nil
			isTexture := d.Uniform != nil && d.Uniform.Texture != ""
			return d.Name == m.name && (m.class == vector && isVector || m.class == samplerClass && isTexture)
		}
		return !slices.ContainsFunc(c.Matrix.Declarations(), hasDefault)
	})
	w.line("\n\t// The defaults of the .hps file: a value, or the path of a texture. Where a variant has none, it is zero.")
	w.line("\tstruct Defaults {")
	for _, m := range members {
		if m.class == vector {
			w.line("\t\t%sVec4 %s;", w.root, m.identifier)
		} else {
			w.line("\t\tconst char *%s;", m.identifier)
		}
	}
	w.line("\t};")
	w.line("\tstatic const Defaults &defaults(Axes axes) {")
	w.writeLookUp("Defaults", tabulate(c.Matrix, 1, func(v *hps.Variant) string { return spellDefaults(members, v.Uniforms()) }))
	w.line("\t}")

	w.line("\t// Sets the values among them. The game must load the textures.")
	w.line("\tvoid setDefaults(Axes axes) {")
	w.line("\t\t(void)axes;")
	for _, m := range members {
		if m.class == vector {
			w.line("\t\t%s.set(defaults(axes).%[1]s);", m.identifier)
		}
	}
	w.line("\t}")
}

func spellDefaults(members []member, uniforms []hps.Uniform) string {
	var fields []string
	for _, m := range members {
		field := "{}"
		for _, u := range uniforms {
			switch {
			case u.Name != m.name:
			case m.class == samplerClass && u.Texture != "":
				field = quote(u.Texture)
			case m.class != samplerClass && u.Value != nil:
				field = spellFloats(u.Value)
			}
		}
		fields = append(fields, field)
	}
	return "{" + strings.Join(fields, ", ") + "}"
}

func spellFloats(numbers []float64) string {
	var literals []string
	for _, n := range numbers {
		n = max(-math.MaxFloat32, min(n, math.MaxFloat32))
		literals = append(literals, strconv.FormatFloat(n, 'e', -1, 32)+"f")
	}
	return "{" + strings.Join(literals, ", ") + "}"
}
