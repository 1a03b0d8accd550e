package hps

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// State is render state as it takes effect. Its words are those of the .hps file.
type State struct {
	// Targets starts at render target 0. The last entry holds for all later targets too.
	Targets         []Target `json:"targets"`
	ZWrite          bool     `json:"z_write"`
	ZTest           bool     `json:"z_test"`
	ZFunc           string   `json:"z_func"`
	Stencil         bool     `json:"stencil"`
	StencilFunc     string   `json:"stencil_func"`
	StencilRef      int      `json:"stencil_ref"`
	StencilPass     string   `json:"stencil_pass"`
	StencilFail     string   `json:"stencil_fail"`
	StencilZFail    string   `json:"stencil_zfail"`
	AlphaToCoverage bool     `json:"alpha_to_coverage"`
	CullMode        string   `json:"cull_mode"`
	ViewInstances   int      `json:"view_instances"`

	// The arguments of bgfx::setState and bgfx::setStencil.
	BgfxState   Word64 `json:"bgfx_state"`
	BgfxRGBA    Word32 `json:"bgfx_rgba"`
	BgfxStencil Word32 `json:"bgfx_stencil"`
	// Unsupported lists what those words cannot express.
	Unsupported []string `json:"unsupported,omitempty"`
}

// Target is the state of one render target.
type Target struct {
	Blend      bool   `json:"blend"`
	BlendSrc   string `json:"blend_src"`
	BlendDst   string `json:"blend_dst"`
	BlendASrc  string `json:"blend_asrc"`
	BlendADst  string `json:"blend_adst"`
	BlendOp    string `json:"blend_op"`
	BlendAOp   string `json:"blend_aop"`
	ColorWrite int    `json:"color_write"`
}

// Word64 is a set of bits. In JSON it is a hexadecimal string, which JavaScript cannot round.
type Word64 uint64

// Word32 is a shorter Word64.
type Word32 uint32

// MarshalText returns "0x" and 16 digits.
func (w Word64) MarshalText() ([]byte, error) { return fmt.Appendf(nil, "0x%016x", uint64(w)), nil }

// MarshalText returns "0x" and 8 digits.
func (w Word32) MarshalText() ([]byte, error) { return fmt.Appendf(nil, "0x%08x", uint32(w)), nil }

// UnmarshalText reads what MarshalText writes.
func (w *Word64) UnmarshalText(text []byte) error {
	n, err := strconv.ParseUint(string(text), 0, 64)
	*w = Word64(n)
	return err
}

// UnmarshalText reads what MarshalText writes.
func (w *Word32) UnmarshalText(text []byte) error {
	n, err := strconv.ParseUint(string(text), 0, 32)
	*w = Word32(n)
	return err
}

// State returns the variant's render state with a material's. Each key comes
// from the first that sets it: the .hps file, the material, the pipeline, the defaults.
func (v *Variant) State(material MaterialState) State {
	return v.program.Pipeline.state.under(material.layer).under(v.layer).resolve()
}

// StageStates returns State for each stage, or nil if the rules give all the same.
func (v *Variant) StageStates(material MaterialState) (states []State) {
	stages := make([]*Variant, v.program.distinctStages())
	differ := false
	for i := 0; v.program.testsStage && i < len(stages); i++ {
		stages[i] = v.At(i)
		differ = differ || stages[i].layer != v.layer
	}
	for i := 0; differ && i < len(stages); i++ {
		states = append(states, stages[i].State(material))
	}
	return states
}

func (l *layer) blends(target int) (on, separateAlpha bool) {
	on = l[blendSrc][target] > unset && l[blendDst][target] > unset
	return on, on && l[blendASrc][target] > unset && l[blendADst][target] > unset
}

func (l *layer) word(k stateKey) word { return k.word(l[k][0]) }

func (l *layer) target(target int) Target {
	on, separate := l.blends(target)
	name := func(k, unlessSeparate stateKey) string {
		if !separate {
			k = unlessSeparate
		}
		if !on {
			return stateTable[k].fallback
		}
		return k.word(l[k][target]).name
	}
	return Target{
		Blend: on, ColorWrite: int(colorWrite.word(l[colorWrite][target]).bits),
		BlendSrc: name(blendSrc, blendSrc), BlendDst: name(blendDst, blendDst), BlendOp: name(blendOp, blendOp),
		BlendASrc: name(blendASrc, blendSrc), BlendADst: name(blendADst, blendDst), BlendAOp: name(blendAOp, blendOp),
	}
}

func (t Target) uses(match func(factor string) bool) bool {
	return slices.ContainsFunc([]string{t.BlendSrc, t.BlendDst, t.BlendASrc, t.BlendADst}, match)
}

func (t Target) dualSource() bool {
	return t.uses(func(factor string) bool { return strings.HasSuffix(factor, "1") })
}

func (l *layer) targets() []Target {
	list := make([]Target, maxTargets)
	for i := range list {
		list[i] = l.target(i)
	}
	for len(list) > 1 && list[len(list)-1] == list[len(list)-2] {
		list = list[:len(list)-1]
	}
	return list
}

func (l layer) resolve() State {
	e := l.encode()
	s := State{
		Targets: l.targets(), ZWrite: l.word(zWrite).bits == 1, ZTest: l.word(zTest).bits == 1, ZFunc: l.word(zFunc).name,
		Stencil: l.word(stencil).bits == 1, StencilFunc: l.word(stencilFunc).name, StencilRef: int(l.word(stencilRef).bits),
		StencilPass: l.word(stencilPass).name, StencilFail: l.word(stencilFail).name, StencilZFail: l.word(stencilZFail).name,
		AlphaToCoverage: l.word(alphaToCoverage).bits == 1, CullMode: l.word(cullMode).name, ViewInstances: int(l.word(viewInstances).bits),
		BgfxState: Word64(e.state), BgfxRGBA: Word32(e.rgba), BgfxStencil: Word32(e.stencil),
	}
	for _, g := range e.gaps {
		s.Unsupported = append(s.Unsupported, g.what)
	}
	return s
}
