// Ties the parts together. Every action goes through one queue, so answers never cross.

const canvas = /** @type {HTMLCanvasElement} */ (byId("preview"));
const context = canvas.getContext("webgl2", {alpha: false, preserveDrawingBuffer: true});
const preview = context && new Preview(canvas, context);
const stageMenu = /** @type {HTMLSelectElement} */ (byId("stages"));
const filter = /** @type {HTMLInputElement} */ (byId("filter"));
const tabs = ["matrix", "code", "difference", "problems"];

const view = {
  programs: /** @type {Summary[]} */ ([]),
  materials: /** @type {ListedMaterial[]} */ ([]),
  build: /** @type {Build|null} */ (null),
  /** The chosen entry of the list, and its material. */
  entry: "",
  ref: /** @type {MaterialRef|null} */ (null),
  material: /** @type {Resolved|null} */ (null),
  program: /** @type {Description|null} */ (null),
  page: /** @type {{from: number, programs: number[][]}|null} */ (null),
  /** A variant picked in the matrix, in place of the material's. */
  picked: /** @type {number|null} */ (null),
  stage: 0,
  compiled: /** @type {Compiled|null} */ (null),
  /** The slot that the difference is taken from. */
  other: {variant: 0, stage: 0},
};

let queue = Promise.resolve();

/** @param {() => Promise<void>} action */
function enqueue(action) {
  queue = queue.then(action).catch((error) => notify(error instanceof Error ? error.message : String(error)));
}

/** @param {string} text */
function notify(text) {
  Object.assign(byId("notice"), {textContent: text, hidden: !text});
}

/** @param {string} chosen */
function showTab(chosen) {
  for (const name of tabs) {
    Object.assign(byId(`tab-${name}`), {ariaSelected: String(name === chosen), tabIndex: name === chosen ? 0 : -1});
    byId(name).hidden = name !== chosen;
  }
}

function showLists() {
  const limit = 500;
  /** @type {(list: string, entries: {name: string, note: string, ref: MaterialRef}[]) => void} */
  const fill = (list, entries) => {
    const shown = entries.filter(({name}) => name.toLowerCase().includes(filter.value.toLowerCase())).slice(0, limit);
    const folders = Map.groupBy(shown, ({name}) => name.slice(0, name.lastIndexOf("/") + 1));
    refill(byId(list), [...folders].flatMap(([folder, inside]) => [
      make("li", {className: "folder", hidden: !folder}, folder),
      ...inside.map(({name, note, ref}) => make("li", {},
        make("button", {id: `entry-${name}`, title: name, ariaCurrent: String(name === view.entry), onclick: () => enqueue(() => openEntry(name, ref))},
          make("span", {}, name.slice(folder.length)), make("span", {className: "dim"}, note)))),
    ]));
  };
  const programs = view.programs.toSorted((a, b) => Number(b.kind === "pipeline") - Number(a.kind === "pipeline"));
  fill("programs", programs.map((p) => ({name: p.program, note: p.kind === "pipeline" ? `×${p.variants}` : p.kind, ref: {material: {program: p.program}}})));
  fill("materials", view.materials.map((m) => ({
    name: /\.mat$/i.test(m.file) ? m.file : `${m.file} #${m.index}`, note: m.missing ? "missing" : `v${m.variant}`, ref: {material: m.file, index: m.index},
  })));
}

function showDiagnostics() {
  showProblems([...(view.compiled?.diagnostics ?? []), ...(view.material?.diagnostics ?? []).map((d) => (view.material?.material ? {...d, line: 0, source: ""} : d)), ...(view.build?.diagnostics ?? [])]);
}

/**
 * @param {string} name
 * @param {MaterialRef} ref
 */
async function openEntry(name, ref) {
  Object.assign(view, {entry: name, ref, program: null, compiled: null, picked: null});
  byId("title").textContent = name;
  preview?.setShaders([]);
  showLists();
  await loadMaterial(await call("material.resolve", ref), true);
}

/**
 * @param {Resolved} material
 * @param {boolean} describe whether the program may have changed too
 */
async function loadMaterial(material, describe) {
  takeMaterial(material);
  if (describe || !view.program) {
    const before = view.program;
    view.page = null;
    try {
      view.program = await call("program.describe", {program: material.program});
    } catch (error) {
      for (const id of ["inspector", "matrix", "code", "difference", "variant"]) refill(byId(id), []);
      throw error;
    }
    const {stages, variants} = view.program;
    if (before?.stages.length !== stages.length) {
      // Start at the first stage that draws the finished surface.
      view.stage = Math.max(0, stages.findIndex((s) => !s.defines?.some((d) => /PREPASS|DEPTH|SHADOW/.test(d.name))));
      view.other = {variant: 0, stage: view.stage};
    }
    if ((view.picked ?? 0) >= variants) view.picked = null;
    view.other.variant = Math.min(view.other.variant, variants - 1);
    stageMenu.replaceChildren(...stages.map((s, i) => make("option", {value: String(i)}, `${i}  ${s.name}`)));
  }
  /** @param {"material.save"|"material.revert"} method */
  const onFile = (method) => () => enqueue(async () => loadMaterial(await call(method, /** @type {MaterialRef} */ (view.ref)), false));
  showInspector(view.program, material, material.material ? {edit} : {edit, save: onFile("material.save"), revert: onFile("material.revert")});
  await showSlot();
}

/** @param {Resolved} material */
function takeMaterial(material) {
  view.material = material;
  if (material.material) view.ref = {material: material.material};
  if (preview) preview.material = material;
  markUnsaved(material.unsaved);
  showDiagnostics();
  preview?.draw();
}

/** Values from a slider that is being dragged, which go out together. */
let waitingValues = /** @type {Record<string, number[]>} */ ({});

/** @param {Edit} change */
function edit(change) {
  Object.assign(waitingValues, change.values);
  enqueue(async () => {
    const values = waitingValues;
    if (!view.ref || (change.values && !Object.keys(values).length)) return;
    waitingValues = {};
    const material = await call("material.edit", {...view.ref, ...change, values});
    if (change.values) return takeMaterial(material);
    view.picked = null;
    await loadMaterial(material, false);
  });
}

async function showSlot() {
  const {program, material, stage} = view;
  if (!program || !material) return;
  const variant = view.picked ?? material.variant;
  const compiled = view.compiled = await call("variant.compile", {program: program.program, variant, stage, api: "GLES"});
  const error = compiled.diagnostics.find((d) => d.severity === "error");
  if (error) notify(`${placeOf(error)}: ${error.message}\n${error.source ?? ""}`.trim());
  else if (!preview) notify("This browser has no WebGL 2, so there is no preview.");
  else notify(preview.setShaders(program.kind === "compute" ? [] : compiled.shaders));
  preview?.draw();
  byId("variant").textContent = program.kind === "pipeline" ? `Variant ${variant}` : `A ${program.kind} shader`;
  stageMenu.value = String(stage);
  showCode(compiled.shaders);
  markUsed(compiled.shaders);
  showDiagnostics();
  await showDifference();
  if (program.kind !== "pipeline") return refill(byId("matrix"), [make("p", {className: "dim"}, "This shader has no .hps file, so it has no variants.")]);
  const from = variant - variant % matrixRows;
  if (view.page?.from !== from) view.page = await call("program.matrix", {program: program.program, from, count: matrixRows});
  showMatrix(program, view.page, variant, stage, (v, s) => enqueue(() => {
    Object.assign(view, {picked: v, stage: s});
    return showSlot();
  }));
}

async function showDifference() {
  const {program, compiled, other} = view;
  if (!program || !compiled || byId("difference").hidden) return;
  /** @type {(key: "variant"|"stage", count: number) => HTMLElement} */
  const field = (key, count) => {
    const input = make("input", {id: `other-${key}`, type: "number", min: "0", max: String(count - 1), value: String(other[key])});
    input.onchange = () => {
      other[key] = Math.max(0, Math.min(count - 1, Math.floor(input.valueAsNumber) || 0));
      enqueue(showDifference);
    };
    return make("label", {}, `${key} `, input);
  };
  const before = await call("variant.compile", {program: program.program, ...other, api: "GLES"});
  refill(byId("difference"), [
    make("p", {className: "bar"}, "What changes from", field("variant", program.variants), field("stage", program.stages.length)),
    ...differenceOf(before.shaders, compiled.shaders),
  ]);
}

async function loadProject() {
  [view.programs, view.materials, view.build] = await Promise.all([call("programs.list", {}), call("materials.list", {}), call("project.status", {})]);
  if (view.build) {
    const {outputs, failed} = view.build;
    Object.assign(byId("status"), {className: failed ? "failed" : "", textContent: failed ? `${failed} of ${outputs} outputs failed` : `${outputs} outputs up to date`});
  }
  showLists();
  showDiagnostics();
  const first = view.programs.filter((p) => p.kind === "pipeline").sort((a, b) => b.variants - a.variants)[0] ?? view.programs[0];
  if (view.ref) await loadMaterial(await call("material.resolve", view.ref), true);
  else if (first) await openEntry(first.program, {material: {program: first.program}});
}

tabs.forEach((name, i) => {
  byId(`tab-${name}`).onclick = () => {
    showTab(name);
    enqueue(showDifference);
  };
  byId(`tab-${name}`).onkeydown = (event) => {
    const step = {ArrowLeft: tabs.length - 1, ArrowRight: 1}[event.key], next = step && byId(`tab-${tabs[(i + step) % tabs.length]}`);
    if (next) next.focus();
    if (next) next.click();
  };
});
stageMenu.onchange = () => {
  view.stage = Number(stageMenu.value);
  enqueue(showSlot);
};
byId("mesh").onchange = (event) => preview?.setMesh(/** @type {HTMLSelectElement} */ (event.target).value);
filter.oninput = showLists;
document.onkeydown = (event) => {
  const saving = event.key === "s" && (event.ctrlKey || event.metaKey), finding = event.key === "/" && !(event.target instanceof HTMLInputElement);
  if (saving) document.getElementById("save")?.click();
  if (finding) filter.focus();
  return !saving && !finding;
};
showTab("matrix");

const events = new EventSource(`/events?${new URLSearchParams({token})}`);
events.onopen = events.onmessage = () => enqueue(loadProject);
events.onerror = () => Object.assign(byId("status"), {className: "failed", textContent: "The server has gone"});
