// Shows the value of one variable of the fragment shader, in place of the picture.

/** What the server's probe writes where the line is not reached. The background gets it too. */
const unreached = Math.fround(-3e38);

/** Draws into floats, keeps them for the pointer, and paints them over the preview. */
class ProbeView {
  /**
   * @param {WebGL2RenderingContext} gl
   * @param {HTMLCanvasElement} canvas
   * @param {HTMLElement} readout
   */
  constructor(gl, canvas, readout) {
    this.gl = gl;
    this.canvas = canvas;
    this.readout = readout;
    this.isSupported = Boolean(gl.getExtension("EXT_color_buffer_float"));
    this.values = new Float32Array();
    /** The variable, or "" while the preview shows the picture. */
    this.name = "";
    this.summary = "";
  }

  /** @param {string} name */
  setVariable(name) {
    this.name = name;
    this.canvas.hidden = !name;
    this.readout.hidden = !name;
  }

  /**
   * @param {number} width
   * @param {number} height
   * @param {() => void} drawMesh
   */
  capture(width, height, drawMesh) {
    const gl = this.gl;
    const target = gl.createFramebuffer();
    gl.bindFramebuffer(gl.FRAMEBUFFER, target);
    const buffers = [[gl.COLOR_ATTACHMENT0, gl.RGBA32F], [gl.DEPTH_ATTACHMENT, gl.DEPTH_COMPONENT24]].map(([attachment, format]) => {
      const buffer = gl.createRenderbuffer();
      gl.bindRenderbuffer(gl.RENDERBUFFER, buffer);
      gl.renderbufferStorage(gl.RENDERBUFFER, format, width, height);
      gl.framebufferRenderbuffer(gl.FRAMEBUFFER, attachment, gl.RENDERBUFFER, buffer);
      return buffer;
    });
    // The nearest value must come through whole, whatever the material's state.
    gl.colorMask(true, true, true, true);
    gl.depthMask(true);
    gl.clearBufferfv(gl.COLOR, 0, Array(4).fill(unreached));
    gl.clear(gl.DEPTH_BUFFER_BIT);
    gl.disable(gl.BLEND);
    gl.enable(gl.DEPTH_TEST);
    gl.depthFunc(gl.LESS);
    drawMesh();
    this.values = new Float32Array(4 * width * height);
    gl.readPixels(0, 0, width, height, gl.RGBA, gl.FLOAT, this.values);
    gl.deleteFramebuffer(target);
    buffers.forEach((buffer) => gl.deleteRenderbuffer(buffer));
    Object.assign(this.canvas, {width, height});
    this.paint();
  }

  /**
   * @param {number} x
   * @param {number} y from the top
   */
  valueAt(x, y) {
    const at = 4 * ((this.canvas.height - 1 - y) * this.canvas.width + x);
    return this.values.subarray(at, at + 4);
  }

  /** Shows 0 to 1 as black to full, NaN as magenta stripes, and an infinity as cyan ones. */
  paint() {
    const {width, height} = this.canvas;
    const image = new ImageData(width, height);
    let reached = 0;
    let wrong = 0;
    for (let y = 0; y < height; y++) {
      for (let x = 0; x < width; x++) {
        const value = this.valueAt(x, y);
        if (value[0] === unreached) continue;
        const stripe = (x + y) % 12 < 8 ? 255 : 90;
        let colour = [255 * value[0], 255 * value[1], 255 * value[2], 255];
        reached++;
        if (!value.every(Number.isFinite)) {
          colour = value.some(Number.isNaN) ? [stripe, 0, stripe, 255] : [0, stripe, stripe, 255];
          wrong++;
        }
        image.data.set(colour, 4 * (y * width + x));
      }
    }
    this.canvas.getContext("2d")?.putImageData(image, 0, 0);
    this.summary = reached ? `${this.name}: point at the picture for its numbers` : `No pixel reaches this line.`;
    if (wrong) this.summary = `${this.name} is NaN (magenta) or infinite (cyan) in ${wrong} of ${reached} pixels`;
    this.readout.textContent = this.summary;
  }

  /** @param {PointerEvent} event */
  point(event) {
    const scale = this.canvas.width / this.canvas.clientWidth;
    const value = this.valueAt(Math.floor(event.offsetX * scale), Math.floor(event.offsetY * scale));
    const hasValue = value.length === 4 && value[0] !== unreached;
    const numbers = [...value].map((number) => +number.toPrecision(5));
    this.readout.textContent = hasValue ? `${this.name} = ${numbers.join(", ")}` : this.summary;
  }
}

/**
 * Lists a source, with a button for each variable that can be shown.
 * @param {ProbeSource} source
 * @param {Probe|null} chosen
 * @param {(probe: Probe|null) => void} choose
 */
function sourceListing({file, text, lines}, chosen, choose) {
  const variablesByLine = new Map(lines.map(({line, variables}) => [line, variables]));
  const rows = text.split(/\r\n?|\n/).map((code, i) => {
    const line = i + 1;
    const variables = variablesByLine.get(line) ?? [];
    // A name takes its members along, so that one of a struct can be shown.
    const parts = code.split(/([A-Za-z_]\w*(?:\.\w+)*)/).map((variable, column) => {
      if (!variables.includes(variable) && !variables.includes(variable.split(".")[0])) return variable;
      const isChosen = chosen?.file === file && chosen.line === line && chosen.variable === variable;
      const onclick = () => choose(isChosen ? null : {file, line, variable});
      return make("button", {id: `probe-${line}-${column}`, ariaPressed: String(isChosen), onclick}, variable);
    });
    return make("span", {className: variables.length ? "" : "dim"}, make("i", {className: "dim"}, String(line)), ...parts);
  });
  return make("pre", {className: "listing"}, ...rows);
}
