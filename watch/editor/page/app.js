// Ties the parts together. Every action goes through one queue, so answers never cross.

const canvas = /** @type {HTMLCanvasElement} */ (byId("preview"));
const context = canvas.getContext("webgl2", {alpha: false, preserveDrawingBuffer: true});
const preview = context && new Preview(canvas, context, showStandIns);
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
  language: "GLES",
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

const pipelinePrograms = () => view.programs.filter((p) => p.kind === "pipeline").map((p) => p.program);
const unsavedCount = () => view.materials.filter((m) => m.edited).length;

function showLists() {
  /** @param {Entry} entry */
  const open = (entry) => enqueue(() => openEntry(entry));
  showList("materials", view.materials.map(materialEntry), filter.value, view.entry, open);
  showList("programs", view.programs.map(programEntry), filter.value, view.entry, open);
  Object.assign(byId("unsaved"), {hidden: !unsavedCount(), textContent: `${unsavedCount()} unsaved`});
}

/** @param {Map<string, string>} standIns why each was needed, or "" for what the engine would set */
function showStandIns(standIns) {
  const engines = [...standIns].filter(([, why]) => !why).map(([name]) => name);
  const own = [...standIns].filter(([, why]) => why).map(([name, why]) => make("li", {className: "own", title: name}, `Stand-in for ${spaced(name)}: ${why}`));
  refill(byId("stand-ins"), [...own, make("li", {title: engines.join("\n"), hidden: !engines.length}, "Lights, camera and mesh are stand-ins")]);
}

function showDiagnostics() {
  showProblems([...(view.compiled?.diagnostics ?? []), ...(view.material?.diagnostics ?? []).map((d) => (view.material?.material ? {...d, line: 0, source: ""} : d)), ...(view.build?.diagnostics ?? [])]);
}

/** @param {Entry} entry */
async function openEntry({id, label, group, ref}) {
  Object.assign(view, {entry: id, ref, compiled: null, picked: null});
  refill(byId("title"), [label, make("span", {className: "dim"}, group)]);
  preview?.setShaders([]);
  showLists();
  document.getElementById(`entry-${id}`)?.scrollIntoView({block: "nearest"});
  await loadMaterial(await call("material.resolve", ref));
}

/** @param {Resolved} material */
const texturesOf = (material) => material.uniforms.flatMap((u) => u.texture || []);

/** @param {Resolved} material */
async function loadMaterial(material) {
  const before = view.program, isKnown = view.programs.some((p) => p.program === material.program) || !material.missing;
  [view.program] = await Promise.all([isKnown ? call("program.describe", {program: material.program, variant: material.variant}) : null, checkTextures(texturesOf(material))]);
  takeMaterial(material);
  showInspector(view.program, material, pipelinePrograms(), actions);
  if (!view.program) {
    for (const id of ["matrix", "code", "difference", "variant", "stages"]) refill(byId(id), []);
    preview?.setShaders([]);
    preview?.draw();
    return notify(`The program ${material.program} is missing, or has an error.`);
  }
  const {program, stages, variants} = view.program;
  if (before?.program !== program) view.page = null;
  if (before?.stages.length !== stages.length) {
    // Start at the first stage that draws the finished surface.
    view.stage = Math.max(0, stages.findIndex((s) => !s.defines?.some((d) => /PREPASS|DEPTH|SHADOW/.test(d.name))));
    view.other = {variant: 0, stage: view.stage};
  }
  if ((view.picked ?? 0) >= variants) view.picked = null;
  view.other.variant = Math.min(view.other.variant, variants - 1);
  stageMenu.replaceChildren(...stages.map((s, i) => make("option", {value: String(i)}, `${i}  ${s.name}`)));
  await showSlot();
}

/** @param {Resolved} material */
function takeMaterial(material) {
  view.material = material;
  if (material.material) view.ref = {material: material.material};
  if (preview) preview.material = material;
  const listed = view.materials.find((m) => m.file === material.file && m.index === material.index);
  if (listed && listed.edited !== material.edited) {
    listed.edited = material.edited;
    showLists();
  }
  showButtons(material);
  showDiagnostics();
}

/** The last edit that is not yet sent, if it came of a slider. The next move of that slider takes its place. */
let waiting = /** @type {Edit|null} */ (null);

/** @type {Actions} */
const actions = {
  enqueue,
  edit(change) {
    if (change.merge && waiting) return void Object.assign(waiting.values ?? {}, change.values);
    const isSlider = change.merge !== undefined, ref = view.ref;
    waiting = isSlider ? change : null;
    enqueue(async () => {
      if (waiting === change) waiting = null;
      if (!ref || !view.ref || (typeof ref.material === "string" && ref !== view.ref)) return;
      const material = await call("material.edit", {...view.ref, ...change});
      if (isSlider) {
        takeMaterial(material);
        return preview?.draw();
      }
      view.picked = null;
      await loadMaterial(material);
    });
  },
  onFile(method) {
    waiting = null;
    enqueue(async () => {
      if (!view.ref) return;
      const material = await call(method, view.ref);
      view.materials = await call("materials.list", {});
      showLists();
      await loadMaterial(material);
    });
  },
};

async function showSlot() {
  const {program, material, stage} = view;
  if (!program || !material) return;
  const variant = view.picked ?? material.variant;
  const compiled = view.compiled = await call("variant.compile", {program: program.program, variant, stage, api: "GLES"});
  const error = compiled.diagnostics.find((d) => d.severity === "error");
  if (error) notify(`${placeOf(error)}: ${error.message}\n${error.source ?? ""}`.trim());
  else if (!preview) notify("This browser has no WebGL 2, so there is no preview.");
  else notify(preview.setShaders(compiled.shaders.length === 2 ? compiled.shaders : []));
  if (preview) preview.stage = stage;
  preview?.draw();
  byId("variant").textContent = program.kind === "pipeline" ? `Variant ${variant}${variant === material.variant ? "" : ", not the material's"}` : `A ${program.kind} shader`;
  stageMenu.value = String(stage);
  showDiagnostics();
  await showCode();
  if (program.kind !== "pipeline") return refill(byId("matrix"), [make("p", {className: "dim"}, "This shader has no .hps file, so it has no variants.")]);
  const from = variant - variant % matrixRows;
  if (view.page?.from !== from) view.page = await call("program.matrix", {program: program.program, from, count: matrixRows});
  showMatrix(program, view.page, variant, stage, (v, s) => enqueue(() => {
    Object.assign(view, {picked: v, stage: s});
    return showSlot();
  }));
}

/** Fills the tab of the code, or that of the difference, if it is in sight. */
async function showCode() {
  const {program, material, other, language} = view, tab = ["code", "difference"].find((id) => !byId(id).hidden);
  if (!program || !material || !tab) return;
  /** @param {{variant: number, stage: number}} slot */
  const compile = (slot) => call("variant.compile", {program: program.program, ...slot, api: language.replace("DXBC", "DX11")});
  const compiled = await compile({variant: view.picked ?? material.variant, stage: view.stage});
  const menu = make("label", {}, "API ", menuOf(`${tab}-language`, languages, language, (chosen) => {
    view.language = chosen;
    enqueue(showCode);
  }));
  if (tab === "code") return refill(byId("code"), [make("p", {className: "bar"}, menu), ...codeOf(compiled, language)]);
  /** @type {(key: "variant"|"stage", count: number) => HTMLElement} */
  const field = (key, count) => {
    const input = make("input", {id: `other-${key}`, type: "number", min: "0", max: String(count - 1), value: String(other[key])});
    input.onchange = () => {
      other[key] = Math.max(0, Math.min(count - 1, Math.floor(input.valueAsNumber) || 0));
      enqueue(showCode);
    };
    return make("label", {}, `${key} `, input);
  };
  const before = await compile(other);
  refill(byId("difference"), [
    make("p", {className: "bar"}, menu, "What changes from", field("variant", program.variants), field("stage", program.stages.length)),
    ...differenceOf(before.shaders, compiled.shaders, language),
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
  view.page = null;
  const [material] = view.materials, [program] = view.programs.toSorted((a, b) => b.variants - a.variants);
  if (view.ref) await loadMaterial(await call("material.resolve", view.ref));
  else if (material) await openEntry(materialEntry(material));
  else if (program) await openEntry(programEntry(program));
}

/** No build follows a texture, so the page looks for itself. */
async function followTextures() {
  const interval = 700, {material} = view;
  const hasChanged = material && !document.hidden && await checkTextures(texturesOf(material)).catch(() => false);
  if (hasChanged) enqueue(async () => void (view.ref && await loadMaterial(await call("material.resolve", view.ref))));
  setTimeout(followTextures, interval);
}

tabs.forEach((name, i) => {
  byId(`tab-${name}`).onclick = () => {
    showTab(name);
    enqueue(showCode);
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
byId("zoom-in").onclick = () => preview?.zoomBy(1.25);
byId("zoom-out").onclick = () => preview?.zoomBy(0.8);
byId("new").onclick = () => {
  const programs = pipelinePrograms(), current = view.program?.program ?? "";
  askForNewMaterial(programs, programs.includes(current) ? current : programs[0], folderOf(view.material?.file ?? ""), (created) => enqueue(async () => {
    view.materials = await call("materials.list", {});
    await openEntry(materialEntry({...created, file: created.file ?? ""}));
  }));
};
filter.oninput = showLists;
document.onkeydown = (event) => {
  const isTyping = event.target instanceof HTMLInputElement && ["search", "text"].includes(event.target.type);
  const shortcuts = isTyping ? {s: "save"} : {s: "save", z: event.shiftKey ? "redo" : "undo", y: "redo"};
  const button = (event.ctrlKey || event.metaKey) && shortcuts[/** @type {"s"} */ (event.key.toLowerCase())], isFinding = event.key === "/" && !isTyping;
  if (button) document.getElementById(button)?.click();
  if (isFinding) filter.focus();
  return !button && !isFinding;
};
window.onbeforeunload = (event) => {
  if (unsavedCount()) event.preventDefault();
};
followTextures();
showTab("matrix");

const events = new EventSource(`/events?${new URLSearchParams({token})}`);
events.onopen = events.onmessage = () => enqueue(loadProject);
events.onerror = () => Object.assign(byId("status"), {className: "failed", textContent: unsavedCount() ? "The server has gone, and the unsaved edits with it" : "The server has gone"});
