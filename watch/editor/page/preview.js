// Draws a mesh with the very code of a compiled GLES variant.

/** The samplers that HARFANG's pipeline sets, and no material. */
const pipelineSamplers = /^u((Linear|Spot)Shadow|(SS)?(Irr|R)adiance|Brdf|Noise|AmbientOcclusion)Map$|^uAmbientOcclusion$/;

class Preview {
  /**
   * @param {HTMLCanvasElement} canvas
   * @param {WebGL2RenderingContext} gl
   * @param {(standIns: Map<string, string>) => void} report gets, after each draw, what was made up for it and why
   */
  constructor(canvas, gl, report) {
    this.report = report;
    this.standIns = /** @type {Map<string, string>} */ (new Map());
    this.zoom = 1;
    this.stage = 0;
    this.canvas = canvas;
    this.gl = gl;
    this.mesh = makeMesh("sphere");
    this.yaw = 20;
    this.pitch = -18;
    /** @type {WebGLProgram|null} */
    this.program = null;
    this.code = "";
    /** @type {Resolved|null} */
    this.material = null;
    /** @type {Map<string, {key: string, texture: WebGLTexture, problem: string}>} */
    this.textures = new Map();
    /** @type {WebGLBuffer[]} */
    this.buffers = [];
    this.probe = new ProbeView(gl, /** @type {HTMLCanvasElement} */ (byId("probe")), byId("readout"));

    new ResizeObserver(() => this.draw()).observe(canvas);
    canvas.onpointerdown = (event) => canvas.setPointerCapture(event.pointerId);
    canvas.onpointermove = (event) => {
      if (event.buttons) this.turn(event.movementX / 2, event.movementY / 2);
      if (this.probe.name) this.probe.point(event);
    };
    canvas.onkeydown = (event) => {
      const step = {ArrowLeft: [-10, 0], ArrowRight: [10, 0], ArrowUp: [0, -10], ArrowDown: [0, 10]}[event.key];
      if (step) this.turn(step[0], step[1]);
      const factor = {"+": 1.25, "=": 1.25, "-": 0.8}[event.key];
      if (factor) this.zoomBy(factor);
      return !step && !factor;
    };
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.zoomBy(Math.exp(-event.deltaY / 600));
    }, {passive: false});
  }

  /** @param {number} factor */
  zoomBy(factor) {
    this.zoom = Math.min(12, Math.max(0.3, this.zoom * factor));
    this.draw();
  }

  /**
   * @param {number} right
   * @param {number} down
   */
  turn(right, down) {
    this.yaw -= right;
    this.pitch -= down;
    this.draw();
  }

  /** @param {string} shape */
  setMesh(shape) {
    this.mesh = makeMesh(shape);
    this.bindMesh();
    this.draw();
  }

  /**
   * Links a vertex and a fragment shader, or with none clears the picture. If the browser refuses them, the last pair stays.
   * @param {Shader[]} shaders
   * @returns {string} the browser's complaint, or ""
   */
  setShaders(shaders) {
    const gl = this.gl, code = shaders.map((shader) => shader.code).join("");
    if (code === this.code) return "";
    let program = null;
    if (code) {
      const linked = program = gl.createProgram();
      const logs = shaders.map((source) => {
        const shader = /** @type {WebGLShader} */ (gl.createShader(source.kind === "vertex" ? gl.VERTEX_SHADER : gl.FRAGMENT_SHADER));
        gl.shaderSource(shader, source.code);
        gl.compileShader(shader);
        gl.attachShader(linked, shader);
        const log = gl.getShaderInfoLog(shader);
        gl.deleteShader(shader);
        return log;
      });
      gl.linkProgram(program);
      if (!gl.getProgramParameter(program, gl.LINK_STATUS)) {
        const log = logs.join("") || gl.getProgramInfoLog(program);
        gl.deleteProgram(program);
        return `WebGL refuses this variant: ${log}`;
      }
    }
    gl.deleteProgram(this.program);
    this.program = program;
    this.code = code;
    this.bindMesh();
    return "";
  }

  bindMesh() {
    const {gl, program, mesh} = this;
    this.buffers.splice(0).forEach((buffer) => gl.deleteBuffer(buffer));
    if (!program) return;
    /** @type {(target: number, data: Uint16Array|Float32Array) => void} */
    const upload = (target, data) => {
      this.buffers.push(gl.createBuffer());
      gl.bindBuffer(target, this.buffers[this.buffers.length - 1]);
      gl.bufferData(target, data, gl.STATIC_DRAW);
    };
    upload(gl.ELEMENT_ARRAY_BUFFER, mesh.indices);
    for (let slot = 0; slot < gl.getParameter(gl.MAX_VERTEX_ATTRIBS); slot++) gl.disableVertexAttribArray(slot);
    // HARFANG stores directions in 0..1, and a shader written for it says so by doubling them.
    const packed = /\* 2\.0 - 1\.0|a_normal[.xyz]* \* 2\.0/.test(this.code.slice(0, this.code.lastIndexOf("#version")));
    for (let i = 0; i < gl.getProgramParameter(program, gl.ACTIVE_ATTRIBUTES); i++) {
      const {name, type} = /** @type {WebGLActiveInfo} */ (gl.getActiveAttrib(program, i));
      const slot = gl.getAttribLocation(program, name), key = name.replace(/^a_|\d$/g, ""), stream = mesh.streams[key];
      if (slot < 0) continue;
      if (stream) {
        upload(gl.ARRAY_BUFFER, new Float32Array(packed && /normal|tangent/.test(key) ? stream.map((c) => c / 2 + 0.5) : stream));
        gl.vertexAttribPointer(slot, 4, gl.FLOAT, false, 0, 0);
        gl.enableVertexAttribArray(slot);
      } else if (type === gl.UNSIGNED_INT_VEC4) {
        gl.vertexAttribI4ui(slot, 0, 0, 0, 0);
      } else if (type === gl.INT_VEC4) {
        gl.vertexAttribI4i(slot, 0, 0, 0, 0);
      } else {
        // Instance data gets the columns of the identity.
        const column = name.startsWith("i_") ? Number(name.slice(-1)) : 0;
        gl.vertexAttrib4fv(slot, [0, 1, 2, 3].map((c) => Number(key === "color" || column === 4 || (key !== "indices" && c === column))));
      }
    }
  }

  /**
   * Binds a sampler's texture, which is a stand-in until, and unless, its file loads.
   * @param {string} name
   * @param {number} type
   * @param {string} path
   */
  bindTexture(name, type, path) {
    const gl = this.gl, key = [type, path, textureFiles.get(path)?.version].join("\n"), size = standInSize;
    /** @type {Record<number, number>} */
    const targets = {[gl.SAMPLER_CUBE]: gl.TEXTURE_CUBE_MAP, [gl.SAMPLER_3D]: gl.TEXTURE_3D, [gl.SAMPLER_2D_ARRAY]: gl.TEXTURE_2D_ARRAY};
    const target = targets[type] ?? gl.TEXTURE_2D, known = this.textures.get(name);
    if (known?.key === key) return gl.bindTexture(target, known.texture);
    gl.deleteTexture(known?.texture ?? null);
    const problem = path ? textureProblem(path) || (type === gl.SAMPLER_2D ? "" : "the page shows only flat textures") : "no texture is set";
    const bound = {key, texture: gl.createTexture(), problem: problem || "still loading"};
    this.textures.set(name, bound);
    gl.bindTexture(target, bound.texture);
    if (type === gl.SAMPLER_2D_SHADOW) {
      gl.texImage2D(target, 0, gl.DEPTH_COMPONENT16, 1, 1, 0, gl.DEPTH_COMPONENT, gl.UNSIGNED_SHORT, new Uint16Array([65535]));
      gl.texParameteri(target, gl.TEXTURE_COMPARE_MODE, gl.COMPARE_REF_TO_TEXTURE);
      gl.texParameteri(target, gl.TEXTURE_MIN_FILTER, gl.LINEAR);
      return;
    }
    if (target === gl.TEXTURE_CUBE_MAP) {
      for (let face = 0; face < 6; face++) gl.texImage2D(gl.TEXTURE_CUBE_MAP_POSITIVE_X + face, 0, gl.RGBA, size, size, 0, gl.RGBA, gl.UNSIGNED_BYTE, standInTexels(name, face));
    } else if (target === gl.TEXTURE_2D) {
      gl.texImage2D(target, 0, gl.RGBA, size, size, 0, gl.RGBA, gl.UNSIGNED_BYTE, standInTexels(name, -1));
    } else {
      gl.texImage3D(target, 0, gl.RGBA, size, size, 1, 0, gl.RGBA, gl.UNSIGNED_BYTE, standInTexels(name, -1));
    }
    gl.generateMipmap(target);
    gl.texParameteri(target, gl.TEXTURE_MIN_FILTER, gl.LINEAR_MIPMAP_LINEAR);
    if (problem) return;
    loadPicture(path, {premultiplyAlpha: "none", colorSpaceConversion: "none"}).then((picture) => {
      if (this.textures.get(name) !== bound) return;
      const fits = picture && Math.max(picture.width, picture.height) <= gl.getParameter(gl.MAX_TEXTURE_SIZE);
      bound.problem = fits ? "" : "the file cannot be shown";
      if (fits) {
        gl.bindTexture(target, bound.texture);
        gl.texImage2D(target, 0, gl.RGBA, gl.RGBA, gl.UNSIGNED_BYTE, picture);
        gl.generateMipmap(target);
      }
      this.draw();
    });
  }

  /** @param {WebGLProgram} program */
  setUniforms(program) {
    const gl = this.gl, scene = sceneUniforms(this.yaw, this.pitch, this.zoom, this.canvas.width, this.canvas.height);
    /** @type {number[]} */
    const samplers = [gl.SAMPLER_2D, gl.SAMPLER_3D, gl.SAMPLER_CUBE, gl.SAMPLER_2D_ARRAY, gl.SAMPLER_2D_SHADOW];
    for (let i = 0, unit = 0; i < gl.getProgramParameter(program, gl.ACTIVE_UNIFORMS); i++) {
      const {name: indexed, type, size} = /** @type {WebGLActiveInfo} */ (gl.getActiveUniform(program, i));
      const name = indexed.replace("[0]", ""), at = gl.getUniformLocation(program, name), own = this.material?.uniforms.find((u) => u.name === name);
      /** @param {number[]} fallback */
      const values = (fallback) => {
        if (!own?.value?.length) this.standIns.set(name, scene[name] ? "" : "nothing sets it");
        const given = own?.value?.length ? own.value : scene[name] ?? fallback;
        return Array.from({length: fallback.length * size}, (_, cell) => given[cell % given.length]);
      };
      if (type === gl.FLOAT_VEC4) gl.uniform4fv(at, values([1, 1, 1, 1]));
      if (type === gl.FLOAT_MAT3) gl.uniformMatrix3fv(at, false, values([1, 0, 0, 0, 1, 0, 0, 0, 1]));
      if (type === gl.FLOAT_MAT4) gl.uniformMatrix4fv(at, false, values(cells(new DOMMatrix())));
      if (samplers.includes(type)) {
        gl.activeTexture(gl.TEXTURE0 + unit);
        this.bindTexture(name, type, own?.texture ?? "");
        gl.uniform1i(at, unit++);
        const problem = this.textures.get(name)?.problem, isPipelines = !own && pipelineSamplers.test(name);
        if (problem) this.standIns.set(name, isPipelines ? "" : problem);
      }
    }
  }

  draw() {
    const {gl, canvas, program} = this;
    const width = Math.max(1, Math.round(canvas.clientWidth * devicePixelRatio)), height = Math.max(1, Math.round(canvas.clientHeight * devicePixelRatio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, {width, height});
    gl.viewport(0, 0, width, height);
    gl.colorMask(true, true, true, true);
    gl.depthMask(true);
    gl.clearColor(0.115, 0.125, 0.15, 1);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    this.standIns.clear();
    if (program && this.material) {
      gl.useProgram(program);
      this.setUniforms(program);
      // HARFANG draws every stage with the one state that is baked into the material.
      const {baked, state, states} = this.material;
      applyState(gl, baked ? state : states?.[this.stage] ?? state);
      const drawMesh = () => gl.drawElements(gl.TRIANGLES, this.mesh.count, gl.UNSIGNED_SHORT, 0);
      if (this.probe.name) this.probe.capture(width, height, drawMesh);
      else drawMesh();
    }
    this.report(this.standIns);
  }
}

/**
 * @param {WebGL2RenderingContext} gl
 * @param {State} state
 */
function applyState(gl, {targets: [target], z_test, z_func, z_write, cull_mode}) {
  /** @type {Record<string, number>} */
  const words = {
    zero: gl.ZERO, sc: gl.SRC_COLOR, isc: gl.ONE_MINUS_SRC_COLOR, sa: gl.SRC_ALPHA, isa: gl.ONE_MINUS_SRC_ALPHA, sasat: gl.SRC_ALPHA_SATURATE,
    dc: gl.DST_COLOR, idc: gl.ONE_MINUS_DST_COLOR, da: gl.DST_ALPHA, ida: gl.ONE_MINUS_DST_ALPHA,
    // As in bgfx, the blend constant is black, and the second source is the first.
    bf: gl.ZERO, sc1: gl.SRC_COLOR, isc1: gl.ONE_MINUS_SRC_COLOR, sa1: gl.SRC_ALPHA, isa1: gl.ONE_MINUS_SRC_ALPHA,
    add: gl.FUNC_ADD, sub: gl.FUNC_SUBTRACT, min: gl.MIN, max: gl.MAX,
    never: gl.NEVER, less: gl.LESS, equal: gl.EQUAL, lessequal: gl.LEQUAL, greater: gl.GREATER, notequal: gl.NOTEQUAL, greaterequal: gl.GEQUAL, always: gl.ALWAYS,
  };
  /** @type {(feature: number, on: boolean) => void} */
  const turn = (feature, on) => (on ? gl.enable(feature) : gl.disable(feature));
  turn(gl.BLEND, target.blend);
  gl.blendFunc(words[target.blend_src] ?? gl.ONE, words[target.blend_dst] ?? gl.ONE);
  gl.blendEquation(words[target.blend_op]);
  gl.colorMask(Boolean(target.color_write & 1), Boolean(target.color_write & 2), Boolean(target.color_write & 4), false);
  turn(gl.DEPTH_TEST, z_test);
  gl.depthFunc(words[z_func]);
  gl.depthMask(z_write);
  turn(gl.CULL_FACE, cull_mode !== "none");
  gl.cullFace(cull_mode === "cw" ? gl.BACK : gl.FRONT);
}
