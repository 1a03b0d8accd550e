// What stands in for the engine: a mesh, a camera, lights and textures. Space is left-handed, as in HARFANG.

/** @typedef {{count: number, indices: Uint16Array, streams: Record<string, number[]>}} Mesh */

/** @typedef {(u: number, v: number) => {position: number[], normal: number[], tangent: number[], uv: number[]}} Patch */

/** @type {(a: number[], b: number[]) => number[]} */
const cross = ([ax, ay, az], [bx, by, bz]) => [ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx];

/**
 * A square that faces along a normal.
 * @param {number[]} normal
 * @param {number[]} tangent
 * @param {number} half of its side
 * @param {number} offset from the centre
 * @returns {Patch}
 */
function square(normal, tangent, half, offset) {
  const down = cross(normal, tangent);
  return (u, v) => ({normal, tangent, uv: [u, v], position: normal.map((n, i) => n * offset + half * ((2 * u - 1) * tangent[i] + (2 * v - 1) * down[i]))});
}

/**
 * A sphere, or with a ring's radius a torus.
 * @param {number} ring
 * @param {number} radius
 * @returns {Patch}
 */
function round(ring, radius) {
  return (u, v) => {
    const around = 2 * Math.PI * u, down = (ring ? 2 : 1) * Math.PI * v;
    const [x, z, out, up] = [Math.cos(around), Math.sin(around), Math.sin(down), Math.cos(down)], reach = ring + radius * out;
    return {position: [x * reach, radius * up, z * reach], normal: [x * out, up, z * out], tangent: [-z, 0, x], uv: [2 * u, v]};
  };
}

const cubeFaces = [[[0, 0, -1], [1, 0, 0]], [[1, 0, 0], [0, 0, 1]], [[0, 0, 1], [-1, 0, 0]], [[-1, 0, 0], [0, 0, -1]], [[0, 1, 0], [1, 0, 0]], [[0, -1, 0], [1, 0, 0]]];

/** @type {Record<string, Patch[]>} */
const shapes = {
  sphere: [round(0, 1)], cube: cubeFaces.map(([normal, tangent]) => square(normal, tangent, 0.68, 0.68)),
  plane: [square([0, 0, -1], [1, 0, 0], 1, 0)], torus: [round(0.8, 0.36)],
};

/**
 * Its front faces turn counter-clockwise on the screen, as HARFANG's do.
 * @param {string} shape
 * @returns {Mesh}
 */
function makeMesh(shape) {
  const steps = 64;
  /** @type {Record<string, number[]>} */
  const streams = {position: [], normal: [], tangent: [], bitangent: [], texcoord: []};
  const indices = [];
  for (const patch of shapes[shape]) {
    for (let row = 0; row <= steps; row++) {
      for (let column = 0; column <= steps; column++) {
        const {position, normal, tangent, uv} = patch(column / steps, row / steps), at = streams.position.length / 4, below = at + steps + 1;
        streams.position.push(...position, 1);
        streams.normal.push(...normal, 0);
        streams.tangent.push(...tangent, 0);
        streams.bitangent.push(...cross(normal, tangent), 0);
        streams.texcoord.push(...uv, 0, 1);
        if (row < steps && column < steps) indices.push(at, below, at + 1, at + 1, below, below + 1);
      }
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
 * @param {number} zoom
 * @param {number} width
 * @param {number} height
 * @returns {Record<string, number[]>}
 */
function sceneUniforms(yaw, pitch, zoom, width, height) {
  const near = 0.1, far = 100, focus = 3 * zoom * Math.min(1, width / height);
  const model = new DOMMatrix().rotate(pitch, 0, 0).rotate(0, yaw, 0);
  const view = new DOMMatrix().translate(0, 0, 4.4);
  const projection = new DOMMatrix([focus * height / width, 0, 0, 0, 0, focus, 0, 0, 0, 0, (far + near) / (far - near), 1, 0, 0, -2 * far * near / (far - near), 0]);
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
    uAmbientColor: [0.03, 0.033, 0.04, 1], uFogColor: [0, 0, 0, 0], uFogState: [0, 0, 0, 0], uClock: [0, 0, 0, 0],
    uProbeData: [2, 0, 0, 0], uProbeMatrix: cells(new DOMMatrix()), uInvProbeMatrix: cells(new DOMMatrix()),
    uLinearShadowMatrix: unshadowed, uSpotShadowMatrix: unshadowed, uLinearShadowSlice: [10, 20, 40, 80], uShadowState: [0.001, 0.001, 0, 0],
  };
}

const standInSize = 64;

/**
 * The texels of a texture that is not there. Stripes stand for a colour, so that nobody takes them for the material's, and a flat value for any other.
 * @param {string} name
 * @param {number} face of a cube map, or -1
 */
function standInTexels(name, face) {
  /** @type {(u: number, v: number) => number[]} */
  let texel = (u, v) => ((8 * (u + v)) % 1 < 0.5 ? [0.85, 0.2, 0.75] : [0.5, 0.5, 0.5]);
  if (face >= 0) {
    texel = (u, v) => {
      const [s, t] = [2 * u - 1, 2 * v - 1], up = [-t, -t, 1, -1, -t, -t][face] / Math.hypot(s, t, 1);
      return [0.1 + 0.07 * up, 0.11 + 0.09 * up, 0.14 + 0.13 * up];
    };
  } else if (/normal/i.test(name)) {
    texel = () => [0.5, 0.5, 1];
  } else if (/brdf/i.test(name)) {
    texel = () => [0.9, 0.04, 0];
  } else if (/rough|metal/i.test(name)) {
    texel = () => [1, 0.5, 0];
  } else if (/self|emissi/i.test(name)) {
    texel = () => [0, 0, 0];
  } else if (/radiance/i.test(name)) {
    texel = () => [0.11, 0.12, 0.15];
  }
  const texels = new Uint8Array(4 * standInSize * standInSize);
  for (let i = 0; i < texels.length / 4; i++) {
    texels.set([...texel((i % standInSize + 0.5) / standInSize, (Math.floor(i / standInSize) + 0.5) / standInSize), 1].map((c) => 255 * c), 4 * i);
  }
  return texels;
}
