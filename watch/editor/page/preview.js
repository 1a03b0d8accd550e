// Draws a mesh with the very code of a compiled GLES variant.

class Preview {
  /**
   * @param {HTMLCanvasElement} canvas
   * @param {WebGL2RenderingContext} gl
   */
  constructor(canvas, gl) {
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
    /** @type {Map<string, WebGLTexture|null>} */
    this.textures = new Map();
    /** @type {WebGLBuffer[]} */
    this.buffers = [];

    new ResizeObserver(() => this.draw()).observe(canvas);
    canvas.onpointerdown = (event) => canvas.setPointerCapture(event.pointerId);
    canvas.onpointermove = (event) => event.buttons && this.turn(event.movementX / 2, event.movementY / 2);
    canvas.onkeydown = (event) => {
      const step = {ArrowLeft: [-10, 0], ArrowRight: [10, 0], ArrowUp: [0, -10], ArrowDown: [0, 10]}[event.key];
      if (step) this.turn(step[0], step[1]);
      return !step;
    };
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
    const gl = this.gl, key = [name, type, path].join("\n"), size = standInSize;
    /** @type {Record<number, number>} */
    const targets = {[gl.SAMPLER_CUBE]: gl.TEXTURE_CUBE_MAP, [gl.SAMPLER_3D]: gl.TEXTURE_3D, [gl.SAMPLER_2D_ARRAY]: gl.TEXTURE_2D_ARRAY};
    const target = targets[type] ?? gl.TEXTURE_2D, known = this.textures.get(key), texture = known ?? gl.createTexture();
    gl.bindTexture(target, texture);
    if (known) return;
    this.textures.set(key, texture);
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
    if (!path || target !== gl.TEXTURE_2D) return;
    const image = new Image();
    image.onload = () => {
      gl.bindTexture(target, texture);
      gl.texImage2D(target, 0, gl.RGBA, gl.RGBA, gl.UNSIGNED_BYTE, image);
      gl.generateMipmap(target);
      this.draw();
    };
    image.src = `/texture?${new URLSearchParams({path, token})}`;
  }

  /** @param {WebGLProgram} program */
  setUniforms(program) {
    const gl = this.gl, scene = sceneUniforms(this.yaw, this.pitch, this.canvas.width, this.canvas.height);
    /** @type {number[]} */
    const samplers = [gl.SAMPLER_2D, gl.SAMPLER_3D, gl.SAMPLER_CUBE, gl.SAMPLER_2D_ARRAY, gl.SAMPLER_2D_SHADOW];
    for (let i = 0, unit = 0; i < gl.getProgramParameter(program, gl.ACTIVE_UNIFORMS); i++) {
      const {name: indexed, type, size} = /** @type {WebGLActiveInfo} */ (gl.getActiveUniform(program, i));
      const name = indexed.replace("[0]", ""), at = gl.getUniformLocation(program, name), own = this.material?.uniforms.find((u) => u.name === name);
      /** @param {number[]} fallback */
      const values = (fallback) => {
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
      }
    }
  }

  draw() {
    const {gl, canvas, program} = this;
    const width = Math.max(1, Math.round(canvas.clientWidth * devicePixelRatio)), height = Math.max(1, Math.round(canvas.clientHeight * devicePixelRatio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, {width, height});
    gl.viewport(0, 0, width, height);
    gl.colorMask(true, true, true, true);
    gl.clearColor(0.115, 0.125, 0.15, 1);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    if (!program) return;
    gl.useProgram(program);
    this.setUniforms(program);
    gl.enable(gl.DEPTH_TEST);
    /** @type {Record<string, number>} */
    const factors = {
      zero: gl.ZERO, sc: gl.SRC_COLOR, isc: gl.ONE_MINUS_SRC_COLOR, sa: gl.SRC_ALPHA, isa: gl.ONE_MINUS_SRC_ALPHA,
      dc: gl.DST_COLOR, idc: gl.ONE_MINUS_DST_COLOR, da: gl.DST_ALPHA, ida: gl.ONE_MINUS_DST_ALPHA,
    };
    const target = this.material?.state.targets[0];
    gl.enable(gl.BLEND);
    gl.blendFunc(factors[target?.blend_src ?? "one"] ?? gl.ONE, factors[target?.blend_dst ?? "zero"] ?? gl.ONE);
    // A first pass lays down depth, so that a blended mesh shows only its nearest surface.
    for (const colour of [false, true]) {
      gl.colorMask(colour, colour, colour, false);
      gl.depthFunc(colour ? gl.LEQUAL : gl.LESS);
      gl.drawElements(gl.TRIANGLES, this.mesh.count, gl.UNSIGNED_SHORT, 0);
    }
  }
}
