package simplify

import (
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/token"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// This file specialises functions. Most targets cannot pass a texture as an argument, and some arguments must be constants.
// So a call with such arguments goes to a version of the function in which they are bound: the parameter is gone, and
// its value stands in the body. Calls with the same bound values share one version.

// version is a function with some of its parameters bound to values.
type version struct {
	// bound holds a value or nil for each parameter, or is nil.
	bound    []*ir.Expr
	function *ir.Function
	// unmet lists what had to be constant and was not. If there is any, the function is unfinished.
	unmet []token.Report
	// wishes holds, for each parameter, a test for the values with which the function would come out better. It may be nil.
	wishes   []func(value *ir.Expr) bool
	warnings []token.Report
	// handlesOut holds, for each parameter, the handle that it gives back.
	handlesOut []*ir.Expr
	// isLinked says that it calls a prototype, or has lost a dead resource.
	isLinked bool
}

func (s *Simplifier) newFolder(source *ir.Function, bound []*ir.Expr) *folder {
	f := &folder{s: s, source: source, version: &version{}}
	f.Builder = &s.kept
	if source == s.shader.Main {
		f.Builder = &s.scratch
	}
	f.Pos = source.Pos
	f.Known = s.scratch.Args(source.Locals)
	clear(f.Known)
	function := *source
	function.Params = nil
	f.function = &function
	for _, value := range bound {
		f.bound = append(f.bound, f.clone(value))
	}
	for i, p := range source.Params {
		isBound := bound != nil && bound[i] != nil
		switch {
		case isBound:
			f.Known[p.Number] = f.bound[i]
		case s.passes(p):
			function.Params = append(function.Params, p)
			if p.Type.HasHandles() {
				f.Known[p.Number] = f.Var(p)
			}
		}
		if isBound && !p.Type.HasHandles() {
			f.prologue = append(f.prologue, f.Declare(p, f.bound[i]))
		}
	}
	if len(function.Params) < len(source.Params) {
		function.Name = versionName(source, bound)
		function.Made = true
	}
	return f
}

// passes reports whether a parameter can stay one in the target.
func (s *Simplifier) passes(p *ir.Variable) bool {
	return !p.Type.HasHandles() || s.SamplerParameters && p.Type.Class == types.Combined && p.Access&ir.Write == 0
}

// clone copies a value out of the caller's arena.
func (f *folder) clone(value *ir.Expr) *ir.Expr {
	if value == nil {
		return nil
	}
	args := f.Args(len(value.Args))
	for i, arg := range value.Args {
		args[i] = f.clone(arg)
	}
	copied := f.With(value, args)
	copied.Pos = f.source.Pos
	return copied
}

// versionName depends on the function and its arguments alone, and not on what was compiled before.
func versionName(source *ir.Function, bound []*ir.Expr) string {
	var text []byte
	for i, p := range source.Params {
		text = append(text, p.Type.String()+";"...)
		if bound == nil {
			continue
		}
		bound[i].Walk(func(e *ir.Expr) {
			text = binary.LittleEndian.AppendUint32(append(text, byte(e.Op)), e.Bits)
			if e.Var != nil {
				text = append(text, e.Var.Name...)
			}
		})
	}
	return fmt.Sprintf("%s_%08x", source.Name, uint32(xxh3.Hash(text)))
}

// leave notes the handles that the function gives back at one of its ways out. All ways must agree.
func (f *folder) leave() {
	for i, p := range f.source.Params {
		if !p.Type.HasHandles() || p.Access&ir.Write == 0 {
			continue
		}
		if f.handlesOut == nil {
			f.handlesOut = make([]*ir.Expr, len(f.source.Params))
		}
		if value := f.Known[p.Number]; !f.left {
			f.handlesOut[i] = value
		} else if !ir.Same(value, f.handlesOut[i]) {
			f.handlesOut[i] = nil
		}
		if f.handlesOut[i] == nil && p.Access&ir.Read == 0 {
			f.need(f.source.Pos, unknownHandle)
		}
	}
	f.left = true
}

func (s *Simplifier) versionOf(source *ir.Function, bound []*ir.Expr) *version {
	for _, known := range [...][]*version{s.versions[source], s.linked[source]} {
		for _, v := range known {
			if slices.EqualFunc(v.bound, bound, ir.Same) && !slices.ContainsFunc(v.function.Globals, s.isDead) {
				return v
			}
		}
	}
	v := s.runPasses(source, bound)
	v.function.Temporary = v.isLinked
	if v.isLinked {
		s.linked[source] = append(s.linked[source], v)
	} else {
		s.versions[source] = append(s.versions[source], v)
	}
	return v
}

func (s *Simplifier) isDead(v *ir.Variable) bool { return slices.Contains(s.dead, v) }

func (f *folder) call(e *ir.Expr) *ir.Expr {
	callee := e.Func
	if callee.Prototype {
		callee = f.s.shader.Definitions[callee]
		f.isLinked = true
	}
	if formula := f.inlined(e, callee); formula != nil {
		return f.expr(formula)
	}
	args := f.Args(len(e.Args))
	var bound []*ir.Expr
	for i, p := range callee.Params {
		if p.Access&ir.Write != 0 {
			args[i] = e.Args[i]
		} else {
			args[i] = f.expr(e.Args[i])
		}
		if !f.s.passes(p) {
			bound = f.bind(bound, callee, i, args[i])
		}
	}
	v := f.s.versionOf(callee, bound)
	if len(v.unmet) > 0 {
		for i := range callee.Params {
			bound = f.bind(bound, callee, i, args[i])
		}
		v = f.s.versionOf(callee, bound)
	}
	if v.wishes != nil {
		v = f.s.versionOf(callee, f.grant(v, callee, args, bound))
	}
	f.isLinked = f.isLinked || v.isLinked
	for _, r := range v.warnings {
		f.warn(r)
	}
	for _, r := range v.unmet {
		if callee.System {
			r.Pos = e.Pos
		}
		f.need(r.Pos, r.Message)
	}
	return f.finishCall(e, callee, v, args)
}

// wish notes that an expression should be known, though it need not be. A caller may then bind the parameters in it.
func (f *folder) wish(e *ir.Expr, isUseful func(value *ir.Expr) bool) {
	e.Walk(func(part *ir.Expr) {
		i := slices.Index(f.source.Params, part.Var)
		if i < 0 || f.Known[part.Var.Number] != nil {
			return
		}
		if f.wishes == nil {
			f.wishes = make([]func(*ir.Expr) bool, len(f.source.Params))
		}
		f.wishes[i] = isUseful
	})
}

// grant binds the arguments that a version wishes for. For one that is not known here, the wish goes on to the next caller.
func (f *folder) grant(v *version, callee *ir.Function, args, bound []*ir.Expr) []*ir.Expr {
	for i, isUseful := range v.wishes {
		if isUseful == nil {
			continue
		}
		if value := f.Value(args[i]); value == nil {
			f.wish(args[i], isUseful)
		} else if isUseful(value) {
			bound = f.bind(bound, callee, i, args[i])
		}
	}
	return bound
}

func (f *folder) warn(r token.Report) {
	if !slices.Contains(f.warnings, r) {
		f.warnings = append(f.warnings, r)
	}
}

// bind adds the value of an argument, if it has one that means the same in the callee.
func (f *folder) bind(bound []*ir.Expr, callee *ir.Function, i int, arg *ir.Expr) []*ir.Expr {
	p := callee.Params[i]
	if p.Access&ir.Read == 0 || p.Access&ir.Write != 0 && !p.Type.HasHandles() {
		return bound
	}
	value := f.Value(arg)
	if value == nil {
		return bound
	}
	if root := value.Root(); root != nil && root.Space == ir.Local {
		if !f.s.passes(p) {
			f.need(arg.Pos, unknownHandle)
		}
		return bound
	}
	if bound == nil {
		bound = make([]*ir.Expr, len(callee.Params))
	}
	bound[i] = value
	return bound
}

// finishCall keeps the arguments that the version still takes, and notes what it writes.
func (f *folder) finishCall(e *ir.Expr, callee *ir.Function, v *version, args []*ir.Expr) *ir.Expr {
	kept := 0
	for i, p := range callee.Params {
		arg := args[i]
		if p.Access&ir.Write != 0 {
			var value *ir.Expr
			if v.handlesOut != nil {
				value = v.handlesOut[i]
			}
			f.learn(arg, value)
		}
		if slices.Contains(v.function.Params, p) {
			args[kept] = arg
			kept++
		}
	}
	call := *e
	call.Func = v.function
	return f.With(&call, args[:kept])
}
