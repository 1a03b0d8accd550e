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

/**
 * @param {Uniform} uniform
 * @param {DeclaredUniform|undefined} declared
 * @param {(edit: Edit) => void} edit
 */
function valueControls({name, value = [], from, read}, declared, edit) {
  const isColour = declared ? declared.type === "Color" : /colou?r$/i.test(name) && !/rough/i.test(name);
  const labels = declared?.labels ?? packedLabels[name]?.labels ?? (isColour ? ["Red", "Green", "Blue", "Alpha"] : ["X", "Y", "Z", "W"]);
  const title = declared?.label ?? packedLabels[name]?.label ?? spaced(name), numbers = [...value];
  const picker = make("input", {id: `colour-${name}`, type: "color", value: toHex(numbers), hidden: !isColour, ariaLabel: title});
  const reset = make("button", {id: `reset-${name}`, className: "quiet", hidden: from !== "material", title: "Take the default", onclick: () => edit({values: {[name]: null}})}, "Reset");

  // All that happens until a control is let go is one step to undo.
  let isHeld = false;
  const send = () => {
    edit({values: {[name]: [...numbers]}, merge: isHeld});
    isHeld = true;
    reset.hidden = false;
  };
  const sliders = labels.map((label, i) => {
    const [min, max] = declared?.range ?? [Math.min(0, 2 * numbers[i]), numbers[i] > 1 ? 2 * numbers[i] : 1];
    const shared = {value: String(+numbers[i].toFixed(4)), ariaLabel: `${title}: ${label}`};
    const range = make("input", {id: `range-${name}-${i}`, type: "range", min: String(min), max: String(max), step: String((max - min) / 200), ...shared});
    const field = make("input", {id: `number-${name}-${i}`, type: "number", step: "any", ...shared});
    /** @param {number} next */
    const show = (next) => {
      numbers[i] = next;
      range.value = String(next);
      if (field.valueAsNumber !== next) field.value = String(next);
    };
    for (const input of [range, field]) {
      input.oninput = () => {
        if (!Number.isFinite(input.valueAsNumber)) return;
        show(input.valueAsNumber);
        picker.value = toHex(numbers);
        send();
      };
    }
    return {show, element: make("div", {className: "slider", hidden: !label}, make("span", {}, label), range, field)};
  });
  picker.oninput = () => {
    fromHex(picker.value).forEach((number, i) => {
      numbers[i] = number;
      sliders[i]?.show(number);
    });
    send();
  };
  const heading = make("div", {className: "row"}, make("span", {title: name}, title, ...unreadNote(read), ...unsetNote(read && from === "fallback")), reset, picker);
  return make("div", {id: `uniform-${name}`, className: read ? "uniform" : "uniform unread", onchange: () => void (isHeld = false)}, heading, ...sliders.map((s) => s.element));
}

/** @param {boolean} read */
const unreadNote = (read) => (read ? [] : [make("small", {className: "dim", title: "This variant does not read it."}, " unused")]);

/** @param {boolean} isUnset */
function unsetNote(isUnset) {
  const title = "Neither the material nor the .hps file sets this, so the game draws with whatever an earlier draw has left. The preview uses a stand-in.";
  return isUnset ? [make("small", {className: "bad", title}, " not set")] : [];
}
