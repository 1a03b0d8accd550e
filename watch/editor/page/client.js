"use strict";
// The protocol's types, and the helpers that every part of the page uses.

/**
 * @typedef {{severity: "error"|"warning", file: string, path?: string, line: number, column: number, message: string, source?: string, variants?: string, notes?: string[]}} Diagnostic
 * @typedef {{program: string, kind: "pipeline"|"plain"|"compute"|"single", variants: number}} Summary
 * @typedef {{name: string, uniform?: string, channel: number, flag?: string}} Feature
 * @typedef {{name: string, kind: string, scope: string, values: string[], radix: number, stride: number, assumed?: {value: number, where: string}, feature?: Feature}} Axis
 * @typedef {{name: string, defines: {name: string, value: string}[]|null}} Stage
 * @typedef {{name: string, type: string, texture?: string, label?: string, labels?: string[], range?: [number, number]}} DeclaredUniform
 * @typedef {Summary & {axes: Axis[], stages: Stage[], uniforms: DeclaredUniform[]}} Description
 * @typedef {{name: string, nodes: string[], edited: boolean, index: number, program: string, variant: number, missing?: boolean} & Standing} Identity
 * @typedef {{id?: string, gone?: boolean, clashes?: {field: string, mine: unknown, theirs: unknown}[]}} Standing
 * @typedef {Identity & {file: string}} ListedMaterial
 * @typedef {{name: string, type: string, value?: number[], texture?: string, channel: number, from: "material"|"program"|"fallback", read: boolean}} Uniform
 * @typedef {{blend: boolean, blend_src: string, blend_dst: string, blend_op: string, color_write: number}} Target
 * @typedef {{targets: Target[], z_test: boolean, z_func: string, z_write: boolean, cull_mode: string}} State
 * @typedef {{state: State, states?: State[], baked?: string, material_state: Record<string, string>, uniforms: Uniform[], diagnostics: Diagnostic[]}} Settings
 * @typedef {Identity & Settings & {file?: string, material?: object, unsaved: boolean, can_undo: boolean, can_redo: boolean, revision: number}} Resolved
 * @typedef {{kind: string, code: string, disassembly?: string, instructions?: number}} Shader
 * @typedef {{ok: boolean, shaders: Shader[], diagnostics: Diagnostic[]}} Compiled
 * @typedef {{outputs: number, failed: number, written: number, diagnostics: Diagnostic[]}} Build
 * @typedef {{path: string, version: string, viewable: boolean}} TextureFile
 * @typedef {{material?: string|object, index?: number, id?: string}} MaterialRef
 * @typedef {{program: string, variant: number, stage: number}} Slot
 * @typedef {{file: string, line: number, variable: string}} Probe
 * @typedef {{file: string, text: string, lines: {line: number, variables: string[]}[]}} ProbeSource
 * @typedef {{shaders: {variant: number, stage: number, kind: string, instructions: number, samples: number}[]}} Costs
 * @typedef {{method: string, params: {id?: string, revision?: number}}} News
 * @typedef {{
 *   program?: string, textures?: Record<string, {path: string, stage: number}|null>, values?: Record<string, (number|null)[]|null>,
 *   flags?: Record<string, boolean>, bindings?: Record<string, string>, state?: Record<string, string|boolean>, merge?: boolean,
 * }} Edit
 * @typedef {{
 *   "programs.list": [{}, Summary[]],
 *   "program.describe": [{program: string, variant: number}, Description],
 *   "program.matrix": [{program: string, from: number, count: number}, {from: number, programs: number[][]}],
 *   "variant.compile": [{program: string, variant: number, stage: number, api: string}, Compiled],
 *   "materials.list": [{}, ListedMaterial[]],
 *   "material.resolve": [MaterialRef, Resolved],
 *   "material.edit": [MaterialRef & Edit, Resolved],
 *   "material.save": [MaterialRef & {as?: string}, Resolved],
 *   "material.settle": [MaterialRef & {keep: "mine"|"theirs"}, Resolved],
 *   "material.offers": [{}, {file: string, name: string}[]],
 *   "material.recover": [{discard: boolean}, ListedMaterial[]],
 *   "program.cost": [{program: string}, Costs],
 *   "variant.variables": [Slot, ProbeSource[]],
 *   "variant.probe": [Slot & Probe, Compiled],
 *   "material.revert": [MaterialRef, Resolved],
 *   "material.undo": [MaterialRef, Resolved],
 *   "material.redo": [MaterialRef, Resolved],
 *   "material.create": [{material: string, program: string}, Resolved],
 *   "textures.list": [{paths?: string[]}, TextureFile[]],
 *   "project.status": [{}, Build|null],
 * }} Methods
 */

/**
 * Makes an element. Strings become text nodes, so no name or source is ever read as markup.
 * @template {keyof HTMLElementTagNameMap} T
 * @param {T} tag
 * @param {Partial<HTMLElementTagNameMap[T]>} properties
 * @param {(Node|string)[]} children
 * @returns {HTMLElementTagNameMap[T]}
 */
function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** @param {string} id */
function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * Replaces an element's children, and gives the focus back to the control that had it.
 * If that control is among the new children it is never moved, since that would end a drag and lose what is half typed.
 * @param {HTMLElement} parent
 * @param {(Node|string)[]} children
 */
function refill(parent, children) {
  const inUse = [...parent.children].find((child) => children.includes(child) && child.contains(document.activeElement));
  if (inUse) return arrangeAround(inUse, children);
  const focused = parent.contains(document.activeElement) ? document.activeElement?.id : "";
  parent.replaceChildren(...children);
  if (focused) document.getElementById(focused)?.focus({preventScroll: true});
}

/**
 * Gives an element its siblings, and touches none that is in its place. Chromium ends a drag even if a fieldset's legend moves.
 * @param {Element} fixed
 * @param {(Node|string)[]} children all of them, with the fixed one
 */
function arrangeAround(fixed, children) {
  const nodes = children.map((child) => (typeof child === "string" ? new Text(child) : child));
  const parent = /** @type {HTMLElement} */ (fixed.parentElement);
  const at = nodes.indexOf(fixed);
  for (const old of [...parent.childNodes]) {
    if (!nodes.includes(old)) old.remove();
  }
  for (let i = at - 1; i >= 0; i--) {
    if (nodes[i].nextSibling !== nodes[i + 1]) parent.insertBefore(nodes[i], nodes[i + 1]);
  }
  for (let i = at + 1; i < nodes.length; i++) {
    if (nodes[i].previousSibling !== nodes[i - 1]) parent.insertBefore(nodes[i], nodes[i - 1].nextSibling);
  }
}

/**
 * @param {Axis} axis
 * @param {number} variant
 */
function valueOn(axis, variant) {
  return axis.assumed?.value ?? Math.floor(variant / axis.stride) % axis.radix;
}

/**
 * Turns OptionalNormalMap into "Normal Map", and uSelfColor into "Self Color".
 * @param {string} name
 */
function spaced(name) {
  return name.replace(/^(Optional|u(?=[A-Z]))/, "").replace(/([a-z])([A-Z])/g, "$1 $2");
}

/** @param {string} path */
const folderOf = (path) => path.slice(0, path.lastIndexOf("/") + 1);

/** @param {string} path */
const baseName = (path) => path.slice(folderOf(path).length);

/**
 * Reports whether each word of a search is somewhere in some texts.
 * @param {string} search
 * @param {string[]} texts
 */
function matches(search, texts) {
  const all = texts.join("\n").toLowerCase();
  return search.toLowerCase().split(/\s+/).every((word) => all.includes(word));
}

/**
 * @param {string} label
 * @param {HTMLElement} control
 */
const labelled = (label, control) => make("label", {className: "row"}, make("span", {}, label), control);

/**
 * @param {string} id
 * @param {string[][]} choices each a value and its label
 * @param {string} current
 * @param {(value: string) => void} choose
 */
function menuOf(id, choices, current, choose) {
  const menu = make("select", {id, onchange: () => choose(menu.value)}, ...choices.map(([value, label]) => make("option", {value}, label)));
  menu.value = current;
  return menu;
}

/**
 * @param {string} id
 * @param {boolean} checked
 * @param {(on: boolean) => void} choose
 */
function switchOf(id, checked, choose) {
  const toggle = make("input", {id, type: "checkbox", role: "switch", checked, onchange: () => choose(toggle.checked)});
  return toggle;
}

/**
 * @param {string} title
 * @param {HTMLElement[]} content
 */
function openDialog(title, ...content) {
  const dialog = /** @type {HTMLDialogElement} */ (byId("dialog"));
  const close = make("button", {className: "quiet", ariaLabel: "Close", onclick: () => dialog.close()}, "✕");
  dialog.replaceChildren(make("div", {className: "row"}, make("strong", {}, title), close), ...content);
  dialog.ariaLabel = title;
  dialog.showModal();
  return dialog;
}
