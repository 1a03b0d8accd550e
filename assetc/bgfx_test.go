package assetc_test

import (
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/internal/driver"
)

var bgfxFolder = files{
	"b/varying.def.sc": varyings, "b/vs_mesh.sc": vertex, "b/fs_mesh.sc": "$input vUV\nvoid main() { gl_FragColor = vUV.xyxy * float(USE_DIFFUSE_MAP); }",
	"b/fs_white.sc": drawsWhite, "b/cs_count.sc": small["count.sc"], "b/library.sc": "float half(float x) { return x / 2.0; }", "c/cs_count.sc": small["count.sc"],
	"b/mesh.hps": `{"features": ["OptionalDiffuseMap"]}`,
}

func (p *project) hasOutputs(want string) {
	p.t.Helper()
	names := slices.DeleteFunc(slices.Sorted(maps.Keys(p.outputs())), func(name string) bool { return strings.HasPrefix(name, "hpsc-") || name[0] == '.' })
	if got := strings.ReplaceAll(strings.Join(names, " "), "_pipe-two-cfg", ""); got != want {
		p.t.Fatalf("got %s\nwant %s", got, want)
	}
}

func TestBgfxFolders(t *testing.T) {
	const fragments, vertices = "b/fs_mesh_var-0-0.bin b/fs_mesh_var-0-1.bin b/fs_mesh_var-1-0.bin b/fs_mesh_var-1-1.bin",
		"b/vs_mesh_var-0-0.bin b/vs_mesh_var-0-1.bin b/vs_mesh_var-1-0.bin b/vs_mesh_var-1-1.bin"
	p := newProject(t, bgfxFolder)
	p.hasOutputs("b/cs_count.bin " + fragments + " b/fs_white.bin b/mesh.hps " + vertices + " c/cs_count.sc")
	p.expect("nothing changed", [4]int{})

	p.Bgfx = true
	p.remove("b/vs_mesh.sc")
	p.hasOutputs("b/cs_count.bin " + fragments + " b/fs_white.bin b/mesh.hps c/cs_count.bin")

	p.remove("b/mesh.hps")
	write(t, p.In, files{"b/fs_mesh.hps": bgfxFolder["b/mesh.hps"], "b/deeper/vs_mesh.sc": vertex, "b/mesh.vert.sc": vertex})
	p.hasOutputs("b/cs_count.bin b/deeper/vs_mesh.bin b/fs_mesh.hps " + fragments + " b/fs_white.bin c/cs_count.bin")
	says(t, p.build().Diagnostics, "mesh.vert.sc: warning: this shader is left out")
	sameFiles(t, read(t, p.Out), p.clean())
}

func TestASingleShaderDoesNotDependOnItsPartner(t *testing.T) {
	p := newProject(t, bgfxFolder)
	p.API = assetc.GLES
	const name = "b/vs_mesh_var-1_pipe-two-cfg-0.bin"
	before := p.outputs()[name]
	// This needs a later version of the language, and takes none of the vertex shader's outputs.
	write(t, p.In, files{"b/fs_mesh.sc": "uniform sampler2D s;\nvoid main() { gl_FragColor = textureGather(s, vec2(USE_DIFFUSE_MAP)); }"})
	if p.outputs()[name] != before || before == "" {
		t.Error("the vertex shader has changed")
	}
	write(t, p.In, files{"b/fs_mesh.sc": "#error no", "b/vs_mesh.sc": strings.Replace(vertex, "1.0", "2.0", 1)})
	if p.build(); read(t, p.Out)[name] == before {
		t.Error("the vertex shader was held back")
	}
}

func buildsEverywhere(t *testing.T, kind driver.Kind, modern bool, source string) {
	t.Helper()
	dir := t.TempDir()
	write(t, dir, files{"a.sc": source})
	for _, api := range []assetc.API{assetc.GL, assetc.GLES, assetc.VK, assetc.MTL, assetc.DX11} {
		shader, diags, err := driver.CompileFile(ctx, assetc.Options{API: api}, driver.File{Path: filepath.Join(dir, "a.sc"), Kind: kind, Modern: modern})
		if must(t, err); shader.Binary == nil {
			t.Errorf("%s: %v", api, diags)
		}
	}
}

// These are the names in bgfx's two headers, of HARFANG's time and of today, less those that only build the others.
const (
	macrosEverywhere = `ARRAY_BEGIN ARRAY_END BGFX_CONFIG_MAX_BONES BGFX_SHADER_MATRIX_COLUMN_MAJOR BRANCH LOOP UNROLL CONST EARLY_DEPTH_STENCIL __CONCAT
		SAMPLER2D SAMPLER3D SAMPLERCUBE SAMPLER2DMS SAMPLER2DARRAY SAMPLER2DMSARRAY SAMPLERCUBEARRAY SAMPLER2DSHADOW SAMPLERCUBESHADOW SAMPLER2DARRAYSHADOW
		ISAMPLER2D ISAMPLER3D USAMPLER2D USAMPLER3D mtxFromRows3 mtxFromRows4 mtxFromCols3 mtxFromCols4 u_alphaRef
		NUM_THREADS SHARED FORMAT WRITEONLY readwrite dispatchIndirect drawIndirect drawIndexedIndirect BUFFER_RO BUFFER_RW BUFFER_WR BUFFER_WO
		atomicFetchAndAdd atomicFetchAndAnd atomicFetchAndOr atomicFetchAndXor atomicFetchAndMin atomicFetchAndMax atomicFetchAndExchange atomicFetchCompareExchange
		COMP_r8 COMP_rg8 COMP_rgba8 COMP_r16 COMP_rg16 COMP_rgba16 COMP_r16f COMP_rg16f COMP_rgba16f COMP_r32f COMP_rgba32f
		COMP_r16ui COMP_rg16ui COMP_rgba16ui COMP_r32ui COMP_rg32ui COMP_rgba32ui`
	macrosOffGL = `REGISTER bgfxShadow2D bgfxShadow2DArray bgfxShadow2DProj bgfxShadowCube bgfxTexelFetch bgfxTexelFetchOffset bgfxTexture2D bgfxTexture2DArray
		bgfxTexture2DArrayLod bgfxTexture2DArrayLodOffset bgfxTexture2DBias bgfxTexture2DGrad bgfxTexture2DLod bgfxTexture2DLodOffset bgfxTexture2DProj
		bgfxTexture3D bgfxTexture3DLod bgfxTextureCube bgfxTextureCubeBias bgfxTextureCubeLod bgfxTextureSize bgfxTextureGather0 bgfxTextureGatherOffset3`
	values = `u_viewRect u_viewTexel u_view u_invView u_proj u_invProj u_viewProj u_invViewProj u_model[0] u_modelView u_invModelView u_modelViewProj u_alphaRef4
		bgfx_indirectArgBase vec2_splat(f) vec3_splat(f) vec4_splat(f) uvec2_splat(1u) uvec3_splat(1u) uvec4_splat(1u) mul(u_view,v) instMul(u_view,v) instMul(v,u_view)
		mtxFromRows(v,v,v) mtxFromRows(v,v,v,v) mtxFromCols(v,v,v,v) mtxFromRows(p,p,p) mtxFromCols(p,p,p) mtxGetRow(u_view,1) mtxGetColumn(u_view,1)
		mtxGetRow(mtxFromRows(v,v,v),1) mtxGetElement(u_view,1,2) select(f>0.0,v,v) select(lessThan(v,v),v,v) select(f>0.0,1,2) not(equal(v,v))
		saturate(v) rcp(v) atan2(f,f) mod(v,v) mix(v,v,f) fract(v) inversesqrt(v) dFdx(v) dFdy(v) notEqual(v,v) greaterThan(v,v) lessThanEqual(v,v) greaterThanEqual(v,v)
		floatBitsToUint(v) floatBitsToInt(v) uintBitsToFloat(1u) intBitsToFloat(1) bitfieldReverse(1u) packHalf2x16(v.xy) unpackHalf2x16(1u)
		texture2D(s2,v.xy) texture2DBias(s2,v.xy,f) texture2DLod(s2,v.xy,f) texture2DLodOffset(s2,v.xy,f,ivec2(1,1)) texture2DProj(s2,v) texture2DGrad(s2,v.xy,v.xy,v.xy)
		texture2DArray(sa,p) texture2DArrayLod(sa,p,f) texture2DArrayLodOffset(sa,p,f,ivec2(1,1)) texture3D(s3,p) texture3DLod(s3,p,f) texture3DGrad(s3,p,p,p)
		texture3DLodOffset(s3,p,f,ivec3(1,1,1)) textureCube(sc,p) textureCubeBias(sc,p,f) textureCubeLod(sc,p,f) textureCubeGrad(sc,p,p,p)
		shadow2D(h2,p) shadow2DProj(h2,v) shadow2DArray(ha,v) shadowCube(hc,v) texelFetch(s2,ivec2(0,0),0) texelFetchOffset(s2,ivec2(0,0),0,ivec2(1,1))
		textureSize(s2,0) textureSize(h2,0) textureSize(ha,0) textureGather(s2,v.xy,1) textureGatherOffset(s2,v.xy,ivec2(1,1),1)`
)

func TestTheBuiltInHeadersHaveAllOfBgfxsNames(t *testing.T) {
	defined := func(names string) (lines string) {
		for name := range strings.FieldsSeq(names) {
			lines += fmt.Sprintf("#ifndef %s\n#error %[1]s\n#endif\n", name)
		}
		return lines
	}
	source := "#include <bgfx_compute.sh>\n" + defined(macrosEverywhere) + "#if !BGFX_SHADER_LANGUAGE_GLSL\n" + defined(macrosOffGL) + "#endif\n"
	for image := range strings.FieldsSeq("IMAGE2D IMAGE2D_ARRAY IMAGE3D UIMAGE2D UIMAGE2D_ARRAY UIMAGE3D") {
		source += defined(fmt.Sprintf("%s_RO %[1]s_RW %[1]s_WR %[1]s_WO", image))
	}
	source += `SAMPLER2D(s2, 0); SAMPLER3D(s3, 1); SAMPLERCUBE(sc, 2); SAMPLER2DARRAY(sa, 3); SAMPLER2DSHADOW(h2, 4); SAMPLER2DARRAYSHADOW(ha, 5); SAMPLERCUBESHADOW(hc, 6);
		uniform vec4 v; void main() { float f = v.x; vec3 p = v.xyz; mat4x3 wide = mtxFromRows(v, v, v);` + strings.Join(strings.Fields(values), ";\n") + "; gl_FragColor = v; }"
	buildsEverywhere(t, driver.Fragment, true, source)
}

func TestASourceMayDeclareWhatBgfxAddedLater(t *testing.T) {
	buildsEverywhere(t, driver.Fragment, false, `#include <bgfx_compute.sh>
		uniform mat4 u_invModelView;
		vec4 mtxGetRow(mat4 m, int i) { return m[i]; }
		vec4 select(bool c, vec4 a, vec4 b) { return c ? b : a; }
		void main() { float FORMAT = 1.0, readwrite = 2.0; gl_FragColor = select(FORMAT > readwrite, mtxGetRow(u_invModelView, 0), u_viewRect); }`)
}

func TestTheMatrixHelpersMeanTheSameEverywhere(t *testing.T) {
	const head = `#include <bgfx_shader.sh>
		void main() { mat4 m = mtxFromRows(vec4(1, 2, 3, 4), vec4(5, 6, 7, 8), vec4(9, 10, 11, 12), vec4(0, 0, 0, 1));
		mat4x3 wide = mtxFromRows(vec4(1, 2, 3, 4), vec4(5, 6, 7, 8), vec4(9, 10, 11, 12)); gl_FragColor = `
	for call, want := range map[string]string{
		"mtxGetRow(m, 1)": "5, 6, 7, 8", "mtxGetColumn(m, 3)": "4, 8, 12, 1", "mtxGetRow(wide, 2)": "9, 10, 11, 12",
		"mtxGetColumn(wide, 3), mtxGetElement(m, 2, 1)": "4, 8, 12, 7", "mul(wide, vec4(1, 0, 0, 1)), select(false, 1.0, 2.0)": "5, 13, 21, 2",
	} {
		// Direct3D's code is folded all the way, so equal values give equal bytes.
		p := newProject(t, files{"varying.def.sc": "", "fs_got.sc": head + "vec4(" + call + "); }", "fs_want.sc": head + "vec4(" + want + "); }"})
		p.API = assetc.DX11
		if out := p.outputs(); out["fs_got.bin"] != out["fs_want.bin"] {
			t.Errorf("%s gives %s", call, inspect(t, out["fs_got.bin"]).Disassembly)
		}
	}
}

func TestASamplerWithAStateBlockAndNoStage(t *testing.T) {
	p := newProject(t, files{"varying.def.sc": "", "fs_a.sc": `#include <bgfx_shader.sh>
		SAMPLER2D(s, 0);
		SamplerState Linear { Filter = MIN_MAG_MIP_LINEAR; AddressU = Clamp; };
		float unused(Texture2DMS<float4, 2> t) { return 0.0; }
		void main() { gl_FragColor = s.m_texture.Sample(Linear, gl_FragCoord.xy); }`})
	p.API = assetc.DX11
	says(t, p.build().Diagnostics, "warning: Linear has no stage")
	if code := inspect(t, p.outputs()["fs_a.bin"]).Disassembly; !strings.Contains(code, "dcl_sampler s0") {
		t.Error(code)
	}
}
