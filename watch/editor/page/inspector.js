// The material inspector: its program, textures, options, values and state.

/** @typedef {"material.save"|"material.revert"|"material.undo"|"material.redo"} FileMethod */
/**
 * @typedef {{
 *   edit: (edit: Edit) => void, onFile: (method: FileMethod) => void, settle: (keep: "mine"|"theirs") => void, saveAs: () => void,
 *   enqueue: (action: () => Promise<void>) => void, isSending: () => boolean,
 * }} Actions
 */
/** @typedef {{name: string, channel: number, assumed?: string}} TextureSlot */

/**
 * @param {string} title
 * @param {HTMLElement[]} rows
 */
const group = (title, rows) => (rows.length ? [make("fieldset", {}, make("legend", {}, title), ...rows)] : []);

/** @param {Axis} axis */
const takesTexture = (axis) => Boolean(axis.feature?.uniform) || (axis.kind === "texture" && axis.scope !== "global");

/**
 * Lists the textures that a material can have: those of features and intervals, the .hps file's samplers, and any other that it has.
 * @param {Description|null} program
 * @param {Resolved} material
 */
function textureSlots(program, material) {
  const slots = /** @type {Map<string, TextureSlot>} */ (new Map());
  for (const axis of program?.axes.filter(takesTexture) ?? []) {
    const name = axis.feature?.uniform ?? axis.name;
    slots.set(name, {name, channel: axis.feature?.channel ?? 0, assumed: axis.assumed?.where});
  }
  for (const {name, type, channel} of material.uniforms) {
    if (type === "sampler") slots.set(name, {...slots.get(name), name, channel});
  }
  return [...slots.values()];
}

/**
 * @param {TextureSlot} slot
 * @param {DeclaredUniform|undefined} declared
 * @param {Resolved} material
 * @param {Actions} actions
 */
function textureControl({name, channel, assumed}, declared, material, {edit, enqueue}) {
  const uniform = material.uniforms.find((u) => u.name === name), path = uniform?.texture ?? "", title = declared?.label ?? spaced(name);
  const problem = path && textureProblem(path), isDefault = uniform?.from === "program";
  /** @param {string} chosen */
  const choose = (chosen) => edit({textures: {[name]: chosen ? {path: chosen, stage: channel} : null}});
  const words = make("span", {},
    make("span", {}, title, ...unreadNote(!path || Boolean(uniform?.read))),
    make("small", {className: problem ? "bad" : "dim"}, path ? baseName(path) + (isDefault ? " (default)" : "") + (problem ? `: ${problem}` : "") : "None"));
  return make("button", {
    id: `texture-${name}`, className: "texture", disabled: Boolean(assumed), title: assumed ? `Assumed at ${assumed}` : `${name} ${path}`,
    onclick: () => enqueue(() => pickTexture(title, isDefault ? "" : path, declared?.texture ? "The default" : "None", choose)),
  }, thumbnail(path), words);
}

/**
 * @param {Axis} axis
 * @param {Resolved} material
 * @param {Actions} actions
 */
function optionControl(axis, material, {edit}) {
  const {name, feature, assumed} = axis, value = valueOn(axis, material.variant), id = `axis-${name}`;
  const control = feature
    ? switchOf(id, value === 1, (on) => edit({flags: {[feature.flag ?? name]: on}}))
    : axis.kind === "bool" ? switchOf(id, value === 1, (on) => edit({bindings: {[name]: String(on)}}))
    : menuOf(id, axis.values.map((word) => [word, word]), axis.values[value], (word) => edit({bindings: {[name]: word}}));
  Object.assign(control, {disabled: Boolean(assumed), title: assumed ? `Assumed at ${assumed.where}` : name});
  return labelled(spaced(name), control);
}

/** @type {[string, string, Record<string, string>][]} */
const stateMenus = [
  ["blend_mode", "Blending", {
    opaque: "Opaque", alpha: "Alpha", add: "Add", multiply: "Multiply", screen: "Screen", darken: "Darken", lighten: "Lighten",
    linearburn: "Linear burn", alphaRGB_addAlpha: "Alpha, adding alpha",
  }],
  ["face_culling", "Faces", {cw: "Front only", ccw: "Back only", disabled: "Both"}],
  ["depth_test", "Depth test", {
    less: "Less", leq: "Less or equal", eq: "Equal", geq: "Greater or equal", greater: "Greater", neq: "Not equal", never: "Never", always: "Always", disabled: "Off",
  }],
];

/**
 * @param {Resolved} material
 * @param {Actions} actions
 */
function stateControls({material_state: own, state}, {edit}) {
  const menus = stateMenus.map(([key, label, words]) => labelled(label, menuOf(`state-${key}`, Object.entries(words), own[key], (word) => edit({state: {[key]: word}}))));
  const writes = [["r", "R"], ["g", "G"], ["b", "B"], ["a", "A"], ["z", "Depth"]].map(([letter, label]) => {
    const key = `write_${letter}`, isOn = own[key] === "true";
    return make("button", {id: `state-${key}`, ariaPressed: String(isOn), onclick: () => edit({state: {[key]: !isOn}})}, label);
  });
  const target = state.targets[0];
  const overridden = [
    target.blend !== (own.blend_mode !== "opaque") && `blending ${target.blend ? "on" : "off"}`,
    state.cull_mode !== own.face_culling?.replace("disabled", "none") && `culling ${state.cull_mode}`,
    String(state.z_write) !== own.write_z && `depth ${state.z_write ? "written" : "not written"}`,
  ].filter(Boolean);
  const note = make("p", {id: "overridden", className: "dim", hidden: !overridden.length}, `The program overrides this, with ${overridden.join(", ")}.`);
  return [...menus, make("div", {className: "row"}, make("span", {}, "Writes"), make("span", {className: "segments"}, ...writes)), note];
}

/** @param {Resolved} material */
function showButtons(material) {
  const usable = {save: material.unsaved && material.index >= 0, revert: material.edited, undo: material.can_undo, redo: material.can_redo};
  for (const [id, isUsable] of Object.entries(usable)) document.getElementById(id)?.toggleAttribute("disabled", !isUsable);
}

/**
 * @param {Resolved} material
 * @param {string[]} programs those that it could use
 * @param {Actions} actions
 */
function inspectorHead(material, programs, actions) {
  const {edit, onFile} = actions;
  if (material.material) return [make("p", {className: "dim"}, "Try things here. To keep them, choose or make a material.")];
  const buttons = /** @type {const} */ (["save", "undo", "redo", "revert"]).map((verb) =>
    make("button", {id: verb, className: verb === "save" ? "primary" : "", onclick: () => onFile(`material.${verb}`)}, verb[0].toUpperCase() + verb.slice(1)));
  const choices = [...new Set([...programs, material.program])];
  const menu = menuOf("program", choices.map((p) => [p, p]), material.program, (program) => edit({program}));
  const nodes = make("div", {className: "row", hidden: !material.nodes.length}, make("span", {}, "Used by"),
    make("span", {className: "dim clipped", title: material.nodes.join("\n")}, material.nodes.join(", ")));
  return [make("div", {className: "actions"}, ...buttons), ...alertsOf(material, actions), ...group("Material", [labelled("Program", menu), nodes])];
}

/**
 * @param {Description|null} program null if it is missing
 * @param {Resolved} material
 * @param {string[]} programs
 * @param {Actions} actions
 */
function showInspector(program, material, programs, actions) {
  /** @param {string} name */
  const declared = (name) => program?.uniforms.find((u) => u.name === name);
  refill(byId("inspector"), [
    ...inspectorHead(material, programs, actions),
    ...group("Textures", textureSlots(program, material).map((slot) => textureControl(slot, declared(slot.name), material, actions))),
    ...group("Options", program?.axes.filter((axis) => !takesTexture(axis)).map((axis) => optionControl(axis, material, actions)) ?? []),
    valuesGroup,
    ...group("State", stateControls(material, actions)),
  ]);
  showValues(program, material, actions);
  showButtons(material);
}
