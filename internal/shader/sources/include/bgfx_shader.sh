// hpsc's stand-in for bgfx_shader.sh, for projects that have none.
#ifndef BGFX_SHADER_H_HEADER_GUARD
#define BGFX_SHADER_H_HEADER_GUARD

#ifndef BGFX_CONFIG_MAX_BONES
#define BGFX_CONFIG_MAX_BONES 32
#endif

// Set by bgfx for every draw.
uniform vec4 u_viewRect;
uniform vec4 u_viewTexel;
uniform mat4 u_view;
uniform mat4 u_invView;
uniform mat4 u_proj;
uniform mat4 u_invProj;
uniform mat4 u_viewProj;
uniform mat4 u_invViewProj;
uniform mat4 u_model[BGFX_CONFIG_MAX_BONES];
uniform mat4 u_modelView;
uniform mat4 u_invModelView;
uniform mat4 u_modelViewProj;
uniform vec4 u_alphaRef4;
#define u_alphaRef u_alphaRef4.x
#if BGFX_SHADER_LANGUAGE_GLSL
uniform vec4 bgfx_ndc;
#endif

#define BGFX_SHADER_MATRIX_COLUMN_MAJOR (BGFX_SHADER_LANGUAGE_GLSL != 0)
#define __CONCAT_XX(left, right) left##right
#define __CONCAT(left, right) __CONCAT_XX(left, right)

#if !BGFX_SHADER_LANGUAGE_GLSL
#define BRANCH [branch]
#define LOOP [loop]
#define UNROLL [unroll]
#else
#define BRANCH
#define LOOP
#define UNROLL
#endif

#if BGFX_SHADER_LANGUAGE_HLSL && BGFX_SHADER_TYPE_FRAGMENT
#define EARLY_DEPTH_STENCIL [earlydepthstencil]
#else
#define EARLY_DEPTH_STENCIL
#endif

#if BGFX_SHADER_LANGUAGE_GLSL
#include "hpsc_glsl.sh"
#else
#include "hpsc_hlsl.sh"
#endif

#define HPSC_SPLAT(vector, scalar) \
	vector##2 vector##2_splat(scalar s) { return vector##2(s, s); } \
	vector##3 vector##3_splat(scalar s) { return vector##3(s, s, s); } \
	vector##4 vector##4_splat(scalar s) { return vector##4(s, s, s, s); }
HPSC_SPLAT(vec, float)
#if BGFX_SHADER_LANGUAGE_GLSL >= 130 || !BGFX_SHADER_LANGUAGE_GLSL
HPSC_SPLAT(uvec, uint)
#endif

#define mtxFromRows3(a, b, c) HPSC_ROWS(mat3(a, b, c))
#define mtxFromCols3(a, b, c) HPSC_COLUMNS(mat3(a, b, c))
#define mtxFromRows4(a, b, c, d) HPSC_ROWS(mat4(a, b, c, d))
#define mtxFromCols4(a, b, c, d) HPSC_COLUMNS(mat4(a, b, c, d))
mat3 mtxFromRows(vec3 a, vec3 b, vec3 c) { return mtxFromRows3(a, b, c); }
mat3 mtxFromCols(vec3 a, vec3 b, vec3 c) { return mtxFromCols3(a, b, c); }
mat4 mtxFromRows(vec4 a, vec4 b, vec4 c, vec4 d) { return mtxFromRows4(a, b, c, d); }
mat4 mtxFromCols(vec4 a, vec4 b, vec4 c, vec4 d) { return mtxFromCols4(a, b, c, d); }

HPSC_WIDE mtxFromRows(vec4 a, vec4 b, vec4 c) { return HPSC_ROWS(HPSC_OF_THREE(a, b, c)); }

#define HPSC_PARTS(matrix, row, column) \
	row mtxGetRow(matrix m, int i) { return HPSC_ROWS(m)[i]; } \
	column mtxGetColumn(matrix m, int i) { return HPSC_COLUMNS(m)[i]; }
HPSC_PARTS(mat3, vec3, vec3)
HPSC_PARTS(mat4, vec4, vec4)
HPSC_PARTS(HPSC_WIDE, vec4, vec3)
float mtxGetElement(mat3 m, int column, int row) { return HPSC_COLUMNS(m)[column][row]; }
float mtxGetElement(mat4 m, int column, int row) { return HPSC_COLUMNS(m)[column][row]; }

// instMul multiplies by a matrix that was built from instance data, which always arrives as columns.
#define HPSC_INST_MUL(vector, matrix) \
	vector instMul(matrix m, vector v) { return mul(HPSC_COLUMNS(m), v); } \
	vector instMul(vector v, matrix m) { return mul(v, HPSC_COLUMNS(m)); }
HPSC_INST_MUL(vec3, mat3)
HPSC_INST_MUL(vec4, mat4)

#endif
