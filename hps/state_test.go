package hps_test

import (
	"strings"
	"testing"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/diag"
)

func stateOf(t *testing.T, object string) hps.State {
	t.Helper()
	return load(t, `{"state": {`+object+`}}`)[0].Variant(0).State(hps.MaterialState{})
}

func target(blend bool, words string, mask int) hps.Target {
	w := strings.Fields(words)
	return hps.Target{Blend: blend, BlendSrc: w[0], BlendDst: w[1], BlendOp: w[2], BlendASrc: w[3], BlendADst: w[4], BlendAOp: w[5], ColorWrite: mask}
}

const off = "one zero add one zero add"

func TestDefaultState(t *testing.T) {
	bare, _ := hps.ParsePipeline("p", []byte(`{"name": "p", "stages": [{}]}`))
	programs, _ := hps.Parse("a.hps", []byte("{}"), hps.Options{Pipeline: bare})
	equal(t, programs[0].Variant(0).State(hps.MaterialState{}), hps.State{
		Targets: []hps.Target{target(false, off, 15)}, ZWrite: true, ZTest: true, ZFunc: "greaterequal", StencilFunc: "always",
		StencilPass: "keep", StencilFail: "keep", StencilZFail: "keep", CullMode: "ccw", ViewInstances: 1, BgfxState: 0x010000600000004f,
	})
	forward := stateOf(t, "")
	equal(t, []string{forward.ZFunc, forward.CullMode}, []string{"less", "cw"})
}

func TestEachKeyComesFromTheFirstThatSetsIt(t *testing.T) {
	p := load(t, `{"state": {"z_write": true, "cull_mode": "ccw"}, "rules": [{"state": {"cull_mode": "cw"}}, {"state": {"cull_mode": "none"}}]}`)[0]
	var material hps.MaterialState
	for key, value := range map[string]string{"face_culling": "cw", "write_z": "false", "depth_test": "geq", "write_g": "false"} {
		if err := material.Set(key, value); err != nil {
			t.Fatal(err)
		}
	}
	s := p.Variant(0).State(material)
	if s.CullMode != "none" || !s.ZWrite || s.ZFunc != "greaterequal" || s.Targets[0].ColorWrite != 13 {
		t.Errorf("%+v", s)
	}
}

func TestBlending(t *testing.T) {
	for object, want := range map[string][]hps.Target{
		`"blend_src": "sa", "blend_op": "min"`:                                                       {target(false, off, 15)},
		`"blend_src": 1, "blend_dst": 0`:                                                             {target(true, off, 15)},
		`"blend_src": "sa", "blend_dst": "isa", "blend_op": "max", "blend_aop": "min"`:               {target(true, "sa isa max sa isa max", 15)},
		`"blend_src": "sa", "blend_dst": "isa", "blend_asrc": "one"`:                                 {target(true, "sa isa add sa isa add", 15)},
		`"blend_src": "sc", "blend_dst": "bf", "blend_asrc": 1, "blend_adst": 1, "blend_aop": "min"`: {target(true, "sc bf add one one min", 15)},
		`"blend_src[1]": "dc", "blend_src": "sa", "blend_dst": "isa"`: {
			target(true, "sa isa add sa isa add", 15), target(true, "dc isa add dc isa add", 15), target(true, "sa isa add sa isa add", 15)},
		`"color_write": "ra"`: {target(false, off, 9)}, `"color_write": false`: {target(false, off, 0)}, `"color_write": 6`: {target(false, off, 6)},
		`"color_write[0]": true, "color_write": "b"`: {target(false, off, 15), target(false, off, 4)},
	} {
		t.Run(object, func(t *testing.T) { equal(t, stateOf(t, object).Targets, want) })
	}
	_, diags := hps.Parse("a.hps", []byte(`{"state": {"blend_src": "one", "blend_dst": "isa1", "blend_op": "min"}}`), hps.Options{})
	if !diag.HasErrors(diags) || !strings.Contains(diags[0].Message, "dual-source factor can only be used with the operation add") {
		t.Error(diags)
	}
}

// The numbers are those of bgfx's defines.h.
func TestBgfxWords(t *testing.T) {
	const base = 0x010000500000001f
	for i, factor := range strings.Fields("zero one sc isc sa isa da ida dc idc sasat bf ibf") {
		equal(t, stateOf(t, `"blend_dst": "zero", "blend_src": "`+factor+`"`).BgfxState, hps.Word64(base|0x1010000|(i+1)*0x101000))
	}
	for i, test := range strings.Fields("less lessequal equal greaterequal greater notequal never always") {
		s := stateOf(t, `"stencil": true, "z_func": "`+test+`", "stencil_func": "`+test+`"`)
		equal(t, [2]uint64{uint64(s.BgfxState), uint64(s.BgfxStencil)}, [2]uint64{uint64(base&^0xf0 | (i+1)<<4), uint64(0x1110ff00 | (i+1)<<16)})
	}
	for i, op := range strings.Fields("zero keep replace incr incrsat decr decrsat") {
		equal(t, stateOf(t, `"stencil": true, "stencil_fail": "zero", "stencil_zfail": "replace", "stencil_pass": "`+op+`"`).BgfxStencil, hps.Word32(0x0208ff00|i<<28))
	}
	for object, want := range map[string][3]uint64{
		`"z_write": false, "z_test": false, "cull_mode": "none"`:         {0x010000000000000f},
		`"alpha_to_coverage": true, "stencil_ref": 7`:                    {base | 0x800000000},
		`"stencil": true, "stencil_ref": 300`:                            {base, 0x1118ffff},
		`"stencil": true, "stencil_ref": -3`:                             {base, 0x1118ff00},
		`"blend_src": 1, "blend_dst": 1, "blend_op": "max"`:              {base | 0x2222000 | 0x240000000},
		`"blend_src[2]": "sa", "blend_dst[2]": "isa", "blend_op": "min"`: {base | 0x400000000, 0, 0x365 << 11},
	} {
		s := stateOf(t, object)
		equal(t, [3]uint64{uint64(s.BgfxState), uint64(s.BgfxStencil), uint64(s.BgfxRGBA)}, want)
		equal(t, s.Unsupported, nil)
	}
}

func TestWhatBgfxCannotExpressIsKept(t *testing.T) {
	p := load(t, `{"state": {"blend_src": "one", "blend_dst": "sa1", "view_instances": 4}}`)[0]
	s := p.Describe().State
	equal(t, s.Unsupported, []string{"view instancing", "dual-source blending"})
	if s.Targets[0].BlendDst != "sa1" || s.ViewInstances != 4 || len(p.CheckViews()) != 1 {
		t.Errorf("%+v", s)
	}
}
