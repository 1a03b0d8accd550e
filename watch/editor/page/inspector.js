// The material inspector: a switch or menu for each axis, and sliders for each uniform.

/** @typedef {{edit: (edit: Edit) => void, save?: () => void, revert?: () => void}} Actions */

/** Paths of textures that were switched off, to give back when they are switched on. */
const lastPaths = /** @type {Map<string, string>} */ (new Map());

/**
 * @param {string} label
 * @param {HTMLElement} control
 */
const labelled = (label, control) => make("label", {className: "row"}, make("span", {}, label), control);

/**
 * @param {Axis} axis
 * @param {Resolved} material
 * @param {Actions} actions
 * @returns {HTMLElement[]}
 */
function axisControls(axis, material, {edit}) {
  const {name, feature, assumed} = axis, value = valueOn(axis, material.variant);
  const common = {id: `axis-${name}`, disabled: Boolean(assumed), title: assumed ? `Assumed at ${assumed.where}` : name};
  if (!feature && (axis.kind !== "texture" || axis.scope === "global")) {
    const menu = make("select", {...common, onchange: () => edit({bindings: {[name]: menu.value}})},
      ...axis.values.map((word, i) => make("option", {selected: i === value}, word)));
    return [labelled(spaced(name), menu)];
  }
  const sampler = feature?.uniform ?? name, texture = material.uniforms.find((u) => u.name === sampler && u.texture);
  /** @param {string} path */
  const setPath = (path) => edit({textures: {[sampler]: path ? {path, stage: texture?.channel ?? feature?.channel ?? 0} : null}});
  const toggle = make("input", {...common, type: "checkbox", role: "switch", checked: value === 1});
  toggle.onchange = () => {
    if (feature?.flag) edit({flags: {[feature.flag]: toggle.checked}});
    else setPath(toggle.checked ? lastPaths.get(sampler) ?? `${sampler}.png` : "");
  };
  if (!texture?.texture) return [labelled(spaced(name), toggle)];
  lastPaths.set(sampler, texture.texture);
  const path = make("input", {id: `path-${name}`, className: "path", type: "text", value: texture.texture, ariaLabel: `Path of ${sampler}`});
  path.onchange = () => setPath(path.value);
  return [labelled(spaced(name), toggle), path];
}

/**
 * @param {Uniform} uniform
 * @param {boolean} isColour
 * @param {Actions} actions
 */
function uniformControls({name, value = [], from}, isColour, {edit}) {
  const numbers = [...value];
  // The picker shows colours as a screen does; the uniform is linear.
  const hex = () => `#${numbers.slice(0, 3).map((c) => Math.round(255 * Math.min(1, Math.max(0, c)) ** (1 / 2.2)).toString(16).padStart(2, "0")).join("")}`;
  const picker = make("input", {id: `colour-${name}`, type: "color", value: hex(), hidden: !isColour});
  const sliders = numbers.map((number, i) => {
    const letter = (isColour ? "RGBA" : "XYZW")[i], shared = {value: String(+number.toFixed(4)), ariaLabel: `${name} ${letter}`};
    const range = make("input", {id: `range-${name}-${i}`, type: "range", min: String(Math.min(0, 2 * number)), max: String(number > 1 ? 2 * number : 1), step: "0.01", ...shared});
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
        picker.value = hex();
        edit({values: {[name]: [...numbers]}});
      };
    }
    return {show, element: make("div", {className: "slider"}, letter, range, field)};
  });
  picker.oninput = () => {
    sliders.slice(0, 3).forEach((slider, i) => slider.show(+((parseInt(picker.value.slice(1 + 2 * i, 3 + 2 * i), 16) / 255) ** 2.2).toFixed(4)));
    edit({values: {[name]: [...numbers]}});
  };
  return make("div", {id: `uniform-${name}`, className: `uniform ${from}`, hidden: from === "fallback"}, labelled(spaced(name), picker), ...sliders.map((slider) => slider.element));
}

/**
 * Shows a value that only stands in for a map if the code reads it, and dims any other that it does not read.
 * @param {Shader[]} shaders
 */
function markUsed(shaders) {
  const words = new Set(shaders.flatMap((shader) => shader.code.match(/\w+/g) ?? []));
  for (const row of /** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll(".uniform"))) {
    const unused = !words.has(row.id.slice("uniform-".length));
    row.classList.toggle("dim", unused);
    row.hidden = unused && row.classList.contains("fallback");
  }
}

/** @param {boolean} unsaved */
function markUnsaved(unsaved) {
  for (const button of document.querySelectorAll(".actions button")) button.toggleAttribute("disabled", !unsaved);
}

/**
 * @param {Description} program
 * @param {Resolved} material
 * @param {Actions} actions
 */
function showInspector(program, material, actions) {
  /** @type {(title: string, rows: HTMLElement[]) => HTMLElement[]} */
  const group = (title, rows) => (rows.length ? [make("fieldset", {}, make("legend", {}, title), ...rows)] : []);
  /** @param {string} name */
  const isColour = (name) => (program.uniforms.find((u) => u.name === name)?.type ?? (/colou?r$/i.test(name) && !/rough/i.test(name) ? "Color" : "")) === "Color";
  const {state} = material, target = state.targets[0];
  const facts = [
    ["Blend", target.blend ? `${target.blend_src}, ${target.blend_dst}` : "off"], ["Depth", state.z_func + (state.z_write ? ", written" : "")],
    ["Culling", state.cull_mode], ["bgfx", material.bgfx_state],
  ];
  const top = actions.save
    ? make("div", {className: "actions"}, make("button", {id: "save", className: "primary", onclick: actions.save}, "Save"), make("button", {id: "revert", onclick: actions.revert}, "Revert"))
    : make("p", {className: "dim"}, "A scratch material. Choose one on the left to save edits.");
  refill(byId("inspector"), [
    top,
    ...group("Features", program.axes.flatMap((axis) => axisControls(axis, material, actions))),
    ...group("Values", material.uniforms.filter((u) => u.value?.length === 4).map((u) => uniformControls(u, isColour(u.name), actions))),
    ...group("State", facts.map(([name, fact]) => make("div", {className: "row"}, make("span", {}, name), make("span", {className: "dim"}, fact)))),
  ]);
  markUnsaved(material.unsaved);
}
