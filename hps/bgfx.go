package hps

import (
	"slices"
	"strings"
)

// Where bgfx's include/bgfx/defines.h puts each field of its state word.
const (
	depthTestShift   = 4
	blendShift       = 12
	equationShift    = 28
	independentBlend = 1 << 34
	coverageShift    = 35
	cullShift        = 36
	writeZShift      = 38
	msaa             = 1 << 56
	// The rgba word has 11 bits for each of targets 1 to 3, less the one that does not fit.
	targetBits      = 11
	separateTargets = 4
)

// encoding is state in bgfx's words.
type encoding struct {
	state, stencil, rgba uint64
	gaps                 []gap
}

// gap is something that the words cannot express.
type gap struct {
	what string
	keys []stateKey
}

var blendKeys = []stateKey{blendSrc, blendDst, blendASrc, blendADst, blendOp, blendAOp}

func (e *encoding) lacks(what string, keys ...stateKey) {
	if !slices.ContainsFunc(e.gaps, func(g gap) bool { return g.what == what }) {
		e.gaps = append(e.gaps, gap{what, keys})
	}
}

func bitsOf(k stateKey, name string) uint64 { return k.word(k.setting(name)).bits }

func (l *layer) encode() encoding {
	bits := func(k stateKey) uint64 { return l.word(k).bits }
	e := encoding{state: msaa | bits(colorWrite) | bits(zWrite)<<writeZShift | bits(cullMode)<<cullShift | bits(alphaToCoverage)<<coverageShift}
	if bits(zTest) == 1 {
		e.state |= bits(zFunc) << depthTestShift
	}
	if bits(stencil) == 1 {
		const readMask = 0xff << 8
		e.stencil = bits(stencilRef) | readMask | bits(stencilFunc)<<16 | bits(stencilFail)<<20 | bits(stencilZFail)<<24 | bits(stencilPass)<<28
	}
	if bits(viewInstances) > 1 {
		e.lacks("view instancing", viewInstances)
	}
	e.blend(l.targets())
	return e
}

func (t Target) colourBits() uint64 {
	return bitsOf(blendSrc, t.BlendSrc) | bitsOf(blendDst, t.BlendDst)<<4
}

func (e *encoding) blend(targets []Target) {
	first := targets[0]
	if first.Blend {
		alpha := bitsOf(blendASrc, first.BlendASrc) | bitsOf(blendADst, first.BlendADst)<<4
		e.state |= (first.colourBits()|alpha<<8)<<blendShift | (bitsOf(blendOp, first.BlendOp)|bitsOf(blendAOp, first.BlendAOp)<<3)<<equationShift
	}
	for _, t := range targets {
		if t.dualSource() {
			e.lacks("dual-source blending", blendKeys...)
		}
		if t.ColorWrite != first.ColorWrite {
			e.lacks("a color_write that differs between targets", colorWrite)
		}
		t.ColorWrite = first.ColorWrite
		if t != first {
			e.state |= independentBlend
		}
	}
	if e.state&independentBlend == 0 {
		return
	}
	for i := range max(separateTargets, len(targets)) {
		t := targets[min(i, len(targets)-1)]
		if t.uses(func(factor string) bool { return strings.HasSuffix(factor, "bf") }) {
			e.lacks("the blend constant together with blending per target", blendKeys...)
		}
		switch {
		case i == 0:
		case i >= separateTargets:
			if len(targets) > separateTargets+1 {
				e.lacks("blending of its own for a target above 3", blendKeys...)
			}
		case t.Blend:
			if t.BlendASrc != t.BlendSrc || t.BlendADst != t.BlendDst || t.BlendAOp != t.BlendOp {
				e.lacks("separate alpha blending on a target above 0", blendASrc, blendADst, blendAOp)
			}
			e.rgba |= (t.colourBits() | bitsOf(blendOp, t.BlendOp)<<8) << (targetBits * (i - 1))
			if e.rgba>>32 != 0 {
				e.lacks("the operation max on target 3", blendOp)
			}
		}
	}
}
