// What stands in for the engine: a mesh, a camera, lights and textures. Space is left-handed, as in HARFANG.

/** @typedef {{count: number, indices: Uint16Array, streams: Record<string, number[]>}} Mesh */

/**
 * @param {string} shape
 * @returns {Mesh}
 */
function makeMesh(shape) {
  const columns = 96, rows = 48, torus = shape === "torus";
  /** @type {Record<string, number[]>} */
  const streams = {position: [], normal: [], tangent: [], bitangent: [], texcoord: []};
  const indices = [];
  for (let row = 0; row <= rows; row++) {
    for (let column = 0; column <= columns; column++) {
      const around = 2 * Math.PI * column / columns, down = (torus ? 2 : 1) * Math.PI * row / rows;
      const [x, z] = [Math.cos(around), Math.sin(around)], [out, up] = [Math.sin(down), Math.cos(down)];
      const [ring, radius] = torus ? [0.8, 0.36] : [0, 1];
      streams.position.push(x * (ring + radius * out), radius * up, z * (ring + radius * out), 1);
      streams.normal.push(x * out, up, z * out, 0);
      streams.tangent.push(-z, 0, x, 0);
      streams.bitangent.push(x * up, -out, z * up, 0);
      streams.texcoord.push(4 * column / columns, 2 * row / rows, 0, 1);
      const at = row * (columns + 1) + column, below = at + columns + 1;
      if (row < rows && column < columns) indices.push(at, at + 1, below, below, at + 1, below + 1);
    }
  }
  return {count: indices.length, indices: new Uint16Array(indices), streams};
}

/** @param {DOMMatrix} matrix */
const cells = (matrix) => Array.from(matrix.toFloat32Array());

/**
 * The uniforms that bgfx and the forward pipeline would set.
 * @param {number} yaw
 * @param {number} pitch
 * @param {number} width
 * @param {number} height
 * @returns {Record<string, number[]>}
 */
function sceneUniforms(yaw, pitch, width, height) {
  const near = 0.1, far = 100, zoom = 3.2;
  const model = new DOMMatrix().rotate(pitch, 0, 0).rotate(0, yaw, 0);
  const view = new DOMMatrix().translate(0, 0, 4.4);
  const projection = new DOMMatrix([zoom * height / width, 0, 0, 0, 0, zoom, 0, 0, 0, 0, (far + near) / (far - near), 1, 0, 0, -2 * far * near / (far - near), 0]);
  const viewProjection = projection.multiply(view);
  /** @param {number[]} slots */
  const lights = (...slots) => [...slots, ...Array(32 - slots.length).fill(0)];
  // Every point falls at one spot of the shadow map, in front of all that it holds.
  const unshadowed = [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0.5, 0.5, 0.25, 1];
  return {
    u_model: cells(model), uPreviousModel: cells(model),
    u_view: cells(view), u_invView: cells(view.inverse()), uMainInvView: cells(view.inverse()),
    u_proj: cells(projection), u_invProj: cells(projection.inverse()), uMainProjection: cells(projection), uMainInvProjection: cells(projection.inverse()),
    u_viewProj: cells(viewProjection), uViewProjUnjittered: cells(viewProjection), uPreviousViewProjection: cells(viewProjection),
    u_invViewProj: cells(viewProjection.inverse()), u_modelView: cells(view.multiply(model)), u_modelViewProj: cells(viewProjection.multiply(model)),
    u_viewRect: [0, 0, width, height], u_viewTexel: [1 / width, 1 / height, 0, 0], u_alphaRef4: [0, 0, 0, 0], uResolution: [width, height, 0, 0],
    uLightPos: lights(0, 0, 0, 0, 4, -1, 1.5, 0.06), uLightDir: lights(0.55, -0.62, 0.56, 0),
    uLightDiffuse: lights(1, 0.94, 0.84, 0, 0.3, 0.42, 0.7, 0), uLightSpecular: lights(1, 0.94, 0.84, 0, 0.3, 0.42, 0.7, 0),
    uAmbientColor: [0.03, 0.033, 0.04, 1], uFogColor: [0, 0, 0, 0], uFogState: [0, 0, 0, 0], uClock: [0, 0, 0, 0], uProbeData: [2, 0, 0, 0],
    uLinearShadowMatrix: unshadowed, uSpotShadowMatrix: unshadowed, uLinearShadowSlice: [10, 20, 40, 80], uShadowState: [0.001, 0.001, 0, 0],
  };
}

const standInSize = 64;

/**
 * The texels of a texture that is not there, chosen by the sampler's name.
 * @param {string} name
 * @param {number} face of a cube map, or -1
 */
function standInTexels(name, face) {
  /** @type {(u: number, v: number) => number[]} */
  let texel = (u, v) => ((u < 0.5) === (v < 0.5) ? [0.85, 0.85, 0.85] : [0.45, 0.47, 0.52]);
  if (face >= 0) {
    texel = (u, v) => {
      const [s, t] = [2 * u - 1, 2 * v - 1], up = [-t, -t, 1, -1, -t, -t][face] / Math.hypot(s, t, 1);
      return [0.1 + 0.07 * up, 0.11 + 0.09 * up, 0.14 + 0.13 * up];
    };
  } else if (/normal/i.test(name)) {
    texel = (u, v) => [0.5 + 0.2 * Math.sin(8 * Math.PI * u), 0.5 + 0.2 * Math.sin(8 * Math.PI * v), 0.95];
  } else if (/brdf/i.test(name)) {
    texel = () => [0.9, 0.04, 0];
  } else if (/rough|metal/i.test(name)) {
    texel = (u, v) => [1, 0.25 + 0.4 * v, u < 0.5 ? 0.6 : 0];
  } else if (/self|emissi/i.test(name)) {
    texel = (u) => (u < 0.1 ? [0.9, 0.4, 0.1] : [0, 0, 0]);
  } else if (/radiance/i.test(name)) {
    texel = () => [0.11, 0.12, 0.15];
  }
  const texels = new Uint8Array(4 * standInSize * standInSize);
  for (let i = 0; i < texels.length / 4; i++) {
    texels.set([...texel((i % standInSize + 0.5) / standInSize, (Math.floor(i / standInSize) + 0.5) / standInSize), 1].map((c) => 255 * c), 4 * i);
  }
  return texels;
}
