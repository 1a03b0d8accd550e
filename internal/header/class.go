package header

// This file writes the class of one program, but for its uniforms.

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/internal/bgfx"
)

func (w *writer) writeClass(c *class) {
	names := w.newScope(append([]string{c.name}, classWords...)...)
	w.line("\nclass %s {", c.name)
	w.line("protected: // and not private, since clang would warn in a class that never uses it")
	w.line("\t%sdetail::Loader &loader;", w.root)
	w.line("\npublic:")
	w.line("\texplicit %s(%sdetail::Loader &owner) : loader(owner) {}", c.name, w.root)
	if c.HasVariants {
		w.writeAxes(c, names)
	}
	w.writePrograms(c)
	members := w.writeUniforms(c, names)
	if c.HasVariants {
		w.writeState(c)
		w.writeDefaults(c, members)
	}
	w.line("};")
}

// isSwitch reports whether an axis is a bool in the header.
func isSwitch(a *hps.Axis) bool {
	return a.Kind == hps.FeatureAxis || a.Kind == hps.BoolAxis || a.Kind == hps.TextureAxis
}

// writeAxes declares the struct that chooses a variant. An assumed axis is left out, so that setting it does not compile.
func (w *writer) writeAxes(c *class, names *scope) {
	var fields []string
	terms := []string{"0"}
	// A feature that is listed twice has one field, for both of its digits.
	fieldOf := map[string]string{}
	for i := range c.Matrix.Axes {
		a := &c.Matrix.Axes[i]
		if a.Assumed != nil {
			terms = append(terms, strconv.Itoa(a.Assumed.Value%a.Radix*a.Stride))
			continue
		}
		if fieldOf[a.Name] == "" {
			fieldOf[a.Name] = names.take(a.Name)
			fields = append(fields, w.declareAxis(c, a, fieldOf[a.Name], names))
		}
		terms = append(terms, fmt.Sprintf("uint32_t(axes.%s) * %d", fieldOf[a.Name], a.Stride))
	}
	w.line("\n\tstruct Axes {")
	for _, field := range fields {
		w.line("\t\t%s;", field)
	}
	w.line("\t};")
	if fields == nil {
		w.line("\tstatic constexpr uint32_t variant(Axes) { return %s; }", strings.Join(terms, " + "))
		return
	}
	terms = slices.DeleteFunc(terms, func(term string) bool { return term == "0" })
	w.line("\tstatic constexpr uint32_t variant(Axes axes) { return %s; }", strings.Join(terms, " + "))
}

// declareAxis writes the enum of an axis, if it needs one, and returns its field.
func (w *writer) declareAxis(c *class, a *hps.Axis, name string, names *scope) (field string) {
	if isSwitch(a) {
		return fmt.Sprintf("bool %s = %t", name, a.Default != 0)
	}
	enum := w.root + c.name + "::" + name
	values := w.newScope().takeAll(a.Values)
	w.line("\n\tenum class %s { %s };", name, strings.Join(values, ", "))
	if a.Kind != hps.PolymorphicAxis {
		w.writeRangeFunction(a, enum, names.take(strings.TrimSuffix(name, "_")+"_for"), values)
	}
	return fmt.Sprintf("%s %s = %[1]s::%[3]s", enum, name, values[a.Default])
}

// writeRangeFunction writes what Axis.Select does. For an int that lists its values, the caller says what another number gives.
func (w *writer) writeRangeFunction(a *hps.Axis, enum, function string, values []string) {
	parameters := "double number"
	comparison := "<"
	limits := a.Bounds
	last := enum + "::" + values[len(values)-1]
	if a.Numbers != nil {
		parameters += ", " + enum + " otherwise"
		comparison = "=="
		limits = a.Numbers
		last = "otherwise"
	} else if len(limits) == 0 {
		parameters = "double"
	}
	w.line("\tstatic constexpr %s %s(%s) {", enum, function, parameters)
	for i, limit := range limits {
		w.line("\t\tif (number %s %s)", comparison, strconv.FormatFloat(limit, 'e', -1, 64))
		w.line("\t\t\treturn %s::%s;", enum, values[i])
	}
	w.line("\t\treturn %s;", last)
	w.line("\t}")
}

// stageParameter may be left out by the caller if the pipeline has only one stage.
func (w *writer) stageParameter(c *class) string {
	if len(c.Matrix.Pipeline.Stages) == 1 {
		return fmt.Sprintf("%sStage stage = %[1]sStage(0)", w.root)
	}
	return w.root + "Stage stage"
}

func (w *writer) writePrograms(c *class) {
	parameters := ""
	arguments := ""
	slot := "0"
	if c.HasVariants {
		parameters = "Axes axes, " + w.stageParameter(c)
		arguments = "axes, stage"
		slot = fmt.Sprintf("variant(axes) * %d + uint32_t(stage)", len(c.Matrix.Pipeline.Stages))
	}
	w.line("")
	halves := 0
	for _, kind := range []bgfx.Kind{bgfx.Vertex, bgfx.Fragment} {
		if source, has := c.sources[kind]; has {
			w.line("\t%sShader %s(%s) const { return {%d, %s}; }", w.root, kind, parameters, source, slot)
			halves++
		}
	}
	if halves == 2 {
		w.line("\t::bgfx::ProgramHandle program(%s) { return loader.link(vertex(%s), fragment(%[2]s)); }", parameters, arguments)
	}
	if source, has := c.sources[bgfx.Compute]; has {
		w.line("\t::bgfx::ProgramHandle compute(%s) { return loader.link({%d, %s}, {%sdetail::noSource, 0}); }", parameters, source, slot, w.root)
	}
}

func (w *writer) writeState(c *class) {
	table := tabulate(c.Matrix, len(c.Matrix.Pipeline.Stages), func(v *hps.Variant) string {
		state := v.State(hps.MaterialState{})
		stencil := "BGFX_STENCIL_NONE" // its value depends on the age of bgfx
		if state.Stencil {
			stencil = fmt.Sprintf("0x%08x", uint32(state.BgfxStencil))
		}
		return fmt.Sprintf("{0x%016x, 0x%08x, %s}", uint64(state.BgfxState), uint32(state.BgfxRGBA), stencil)
	})
	w.line("\n\tstatic const %sState &state(Axes axes, %s) {", w.root, w.stageParameter(c))
	w.line("\t\t(void)stage;")
	w.writeLookUp(w.root+"State", table)
	w.line("\t}")
}
