// The sliders and the colour picker of one uniform.

/** HARFANG packs several things into these. */
const packedLabels = /** @type {Record<string, {label: string, labels: string[]}>} */ ({
  uBaseOpacityColor: {label: "Base Color", labels: ["Red", "Green", "Blue", "Opacity"]},
  uOcclusionRoughnessMetalnessColor: {label: "Surface", labels: ["Occlusion", "Roughness", "Metalness"]},
});

// A picker shows colours as a screen does, and a uniform is linear.
const gamma = 2.2;

/** @param {number[]} numbers */
function toHex(numbers) {
  const bytes = numbers.slice(0, 3).map((c) => Math.round(255 * Math.min(1, Math.max(0, c)) ** (1 / gamma)));
  return `#${bytes.map((byte) => byte.toString(16).padStart(2, "0")).join("")}`;
}

/** @param {string} hex */
function fromHex(hex) {
  return [1, 3, 5].map((at) => +((parseInt(hex.slice(at, at + 2), 16) / 255) ** gamma).toFixed(4));
}

/** The control that was last moved. All that it does until the user turns to something else is one step to undo. */
let held = /** @type {HTMLInputElement|null} */ (null);

/** The controls of a uniform last as long as its material is open, so that news from the server never interrupts the user. */
class ValueControls {
  /**
   * @param {Uniform} uniform
   * @param {DeclaredUniform|undefined} declared
   * @param {(edit: Edit) => void} edit
   */
  constructor({name, value = []}, declared, edit) {
    const isColour = declared ? declared.type === "Color" : /colou?r$/i.test(name) && !/rough/i.test(name);
    const labels = declared?.labels ?? packedLabels[name]?.labels ?? (isColour ? ["Red", "Green", "Blue", "Alpha"] : ["X", "Y", "Z", "W"]);
    this.name = name;
    this.edit = edit;
    this.range = declared?.range;
    this.title = declared?.label ?? packedLabels[name]?.label ?? spaced(name);
    this.numbers = value.map(() => NaN);
    /** A picker has no colour above 1, so it shows and sets the colour divided by this. */
    this.intensity = 1;
    this.heading = make("span", {title: name});
    this.picker = make("input", {id: `colour-${name}`, type: "color", hidden: !isColour, ariaLabel: this.title});
    this.picker.oninput = () => this.move(this.picker, fromHex(this.picker.value).map((c) => +(c * this.intensity).toFixed(4)));
    this.reset = make("button", {id: `reset-${name}`, className: "quiet", title: "Take the default", onclick: () => edit({values: {[name]: null}})}, "Reset");
    this.sliders = labels.map((label, i) => this.makeSlider(label, i));
    const head = make("div", {className: "row"}, this.heading, this.reset, this.picker);
    this.element = make("div", {id: `uniform-${name}`}, head, ...this.sliders.map((slider) => slider.element));
    for (const kind of ["pointerdown", "focusout"]) {
      this.element.addEventListener(kind, ({target}) => {
        if (target === held) held = null;
      });
    }
  }

  /**
   * @param {string} label
   * @param {number} i
   */
  makeSlider(label, i) {
    const ariaLabel = `${this.title}: ${label}`;
    const range = make("input", {id: `range-${this.name}-${i}`, type: "range", ariaLabel});
    const field = make("input", {id: `number-${this.name}-${i}`, type: "number", step: "any", ariaLabel});
    for (const input of [range, field]) {
      input.oninput = () => {
        if (Number.isFinite(input.valueAsNumber)) this.move(input, this.numbers.map((_, at) => (at === i ? input.valueAsNumber : null)));
      };
    }
    return {range, field, element: make("div", {className: "slider", hidden: !label}, make("span", {}, label), range, field)};
  }

  /**
   * Sends only the numbers that the user has set, so that another client's stand.
   * @param {HTMLInputElement} input
   * @param {(number|null)[]} given
   */
  move(input, given) {
    const merge = held === input;
    held = input;
    this.show(this.numbers.map((old, i) => given[i] ?? old), input);
    this.reset.hidden = false;
    this.edit({values: {[this.name]: this.numbers.map((_, i) => given[i] ?? null)}, merge});
  }

  /**
   * @param {number[]} numbers
   * @param {HTMLInputElement} [source] the control that has them already
   */
  show(numbers, source) {
    if (numbers.every((number, i) => number === this.numbers[i])) return;
    this.sliders.forEach(({range, field}, i) => {
      const number = numbers[i];
      if (number === this.numbers[i]) return;
      if (range !== source) {
        const [min, max] = this.range ?? [Math.min(0, 2 * number), number > 1 ? 2 * number : 1];
        Object.assign(range, {min, max, step: (max - min) / 200, value: number});
      }
      if (field !== source) field.value = String(+number.toFixed(4));
    });
    this.numbers = numbers;
    if (this.picker !== source) {
      this.intensity = Math.max(1, ...numbers.slice(0, 3));
      this.picker.value = toHex(numbers.map((c) => c / this.intensity));
    }
  }

  /**
   * @param {Uniform} uniform
   * @param {boolean} isLatest false while the user's newer numbers are on their way to the server
   */
  update({value = [], from, read}, isLatest) {
    if (isLatest) this.show(value);
    this.reset.hidden = from !== "material";
    this.heading.replaceChildren(this.title, ...unreadNote(read), ...unsetNote(read && from === "fallback"));
    this.element.className = read ? "uniform" : "uniform unread";
  }
}

const valuesLegend = make("legend", {}, "Values");
const valuesGroup = make("fieldset");

/** The controls in that group, by all that they were made from. */
let valueControls = /** @type {Map<string, ValueControls>} */ (new Map());

/**
 * @param {Description|null} program
 * @param {Resolved} material
 * @param {Actions} actions
 */
function showValues(program, material, {edit, isSending}) {
  const shown = material.uniforms.filter((u) => u.value?.length === 4 && (u.read || u.from !== "fallback"));
  shown.sort((a, b) => Number(b.read) - Number(a.read) || a.name.localeCompare(b.name));
  valueControls = new Map(shown.map((uniform) => {
    const declared = program?.uniforms.find((u) => u.name === uniform.name);
    const key = JSON.stringify([material.id, uniform.name, declared]);
    const known = valueControls.get(key);
    const controls = known ?? new ValueControls(uniform, declared, edit);
    controls.update(uniform, !known || !isSending());
    return [key, controls];
  }));
  valuesGroup.hidden = !shown.length;
  refill(valuesGroup, [valuesLegend, ...[...valueControls.values()].map((controls) => controls.element)]);
}

/** @param {boolean} read */
const unreadNote = (read) => (read ? [] : [make("small", {className: "dim", title: "This variant does not read it."}, " unused")]);

/** @param {boolean} isUnset */
function unsetNote(isUnset) {
  const title = "Neither the material nor the .hps file sets this, so the game draws with whatever an earlier draw has left. The preview uses a stand-in.";
  return isUnset ? [make("small", {className: "bad", title}, " not set")] : [];
}
