"use strict";
// The protocol's types, and the two helpers that every part of the page uses.

/**
 * @typedef {{severity: "error"|"warning", file: string, line: number, column: number, message: string, source?: string, variants?: string, notes?: string[]}} Diagnostic
 * @typedef {{program: string, kind: "pipeline"|"plain"|"compute", variants: number}} Summary
 * @typedef {{name: string, uniform?: string, channel: number, flag?: string}} Feature
 * @typedef {{name: string, kind: string, scope: string, values: string[], radix: number, stride: number, assumed?: {value: number, where: string}, feature?: Feature}} Axis
 * @typedef {{name: string, defines: {name: string, value: string}[]|null}} Stage
 * @typedef {Summary & {axes: Axis[], stages: Stage[], uniforms: {name: string, type: string}[]}} Description
 * @typedef {{file: string, index: number, program: string, variant: number, missing?: boolean}} ListedMaterial
 * @typedef {{name: string, type: string, value?: number[], texture?: string, channel: number, from: "material"|"program"|"fallback"}} Uniform
 * @typedef {{targets: {blend: boolean, blend_src: string, blend_dst: string}[], z_func: string, z_write: boolean, cull_mode: string}} State
 * @typedef {{program: string, missing: boolean, variant: number, bgfx_state: string, state: State, uniforms: Uniform[], unsaved: boolean, material?: object, diagnostics: Diagnostic[]}} Resolved
 * @typedef {{kind: string, code: string}} Shader
 * @typedef {{ok: boolean, shaders: Shader[], diagnostics: Diagnostic[]}} Compiled
 * @typedef {{outputs: number, failed: number, written: number, diagnostics: Diagnostic[]}} Build
 * @typedef {{material: string|object, index?: number}} MaterialRef
 * @typedef {{textures?: Record<string, {path: string, stage: number}|null>, values?: Record<string, number[]>, flags?: Record<string, boolean>, bindings?: Record<string, string>}} Edit
 * @typedef {{
 *   "programs.list": [{}, Summary[]],
 *   "program.describe": [{program: string}, Description],
 *   "program.matrix": [{program: string, from: number, count: number}, {from: number, programs: number[][]}],
 *   "variant.compile": [{program: string, variant: number, stage: number, api: "GLES"}, Compiled],
 *   "materials.list": [{}, ListedMaterial[]],
 *   "material.resolve": [MaterialRef, Resolved],
 *   "material.edit": [MaterialRef & Edit, Resolved],
 *   "material.save": [MaterialRef, Resolved],
 *   "material.revert": [MaterialRef, Resolved],
 *   "project.status": [{}, Build|null],
 * }} Methods
 */

const token = new URLSearchParams(location.search).get("token") ?? "";

/**
 * @template {keyof Methods} M
 * @param {M} method
 * @param {Methods[M][0]} params
 * @returns {Promise<Methods[M][1]>}
 */
async function call(method, params) {
  const response = await fetch("/rpc", {
    method: "POST",
    headers: {"Content-Type": "application/json", Authorization: `Bearer ${token}`},
    body: JSON.stringify({jsonrpc: "2.0", id: 1, method, params}),
  });
  if (!response.ok) throw new Error(await response.text());
  const reply = await response.json();
  if (reply.error) throw new Error(reply.error.message);
  return reply.result;
}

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
 * @param {HTMLElement} parent
 * @param {(Node|string)[]} children
 */
function refill(parent, children) {
  const focused = parent.contains(document.activeElement) ? document.activeElement?.id : "";
  parent.replaceChildren(...children);
  if (focused) document.getElementById(focused)?.focus({preventScroll: true});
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
