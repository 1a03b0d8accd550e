// Ties the parts together. Every action goes through one queue, so answers never cross.

const canvas = /** @type {HTMLCanvasElement} */ (byId("preview"));
const context = canvas.getContext("webgl2", {alpha: false, preserveDrawingBuffer: true});
const preview = context && new Preview(canvas, context, showStandIns);
const stageMenu = /** @type {HTMLSelectElement} */ (byId("stages"));
const filter = /** @type {HTMLInputElement} */ (byId("filter"));
const tabs = ["matrix", "source", "code", "difference", "problems"];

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
  /** What the user has set of the slot that the difference is taken from. The rest is variant 0, at the chosen stage. */
  other: /** @type {{variant?: number, stage?: number}} */ ({}),
  colourBy: /** @type {ColourBy} */ ("program"),
  costs: /** @type {Costs|null} */ (null),
  /** The file in the tab of the source, and the variable that the preview draws. */
  sourceFile: "",
  probe: /** @type {Probe|null} */ (null),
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
function showTitle({id, label, group}) {
  view.entry = id;
  refill(byId("title"), [label, make("span", {className: "dim"}, group)]);
}

/** @param {Entry} entry */
async function openEntry(entry) {
  Object.assign(view, {ref: entry.ref, compiled: null, picked: null, probe: null});
  held = null;
  showTitle(entry);
  preview?.setShaders([]);
  showLists();
  document.getElementById(`entry-${entry.id}`)?.scrollIntoView({block: "nearest"});
  await loadMaterial(await call("material.resolve", entry.ref));
}

/** @param {Resolved} material one that has a file */
const entryOf = (material) => materialEntry({...material, file: material.file ?? ""});

/** @param {string} why */
function showNothing(why) {
  view.program = null;
  for (const id of ["matrix", "source", "code", "difference", "variant", "stages"]) refill(byId(id), []);
  preview?.setShaders([]);
  preview?.probe.setVariable("");
  preview?.draw();
  notify(why);
}

/** @param {Resolved} material */
const texturesOf = (material) => material.uniforms.flatMap((u) => u.texture || []);

/** @param {Resolved} material */
async function loadMaterial(material) {
  const before = view.program;
  const description = material.missing ? null : call("program.describe", {program: material.program, variant: material.variant});
  [view.program] = await Promise.all([description, checkTextures(texturesOf(material))]);
  takeMaterial(material);
  showInspector(view.program, material, pipelinePrograms(), actions);
  if (!view.program) return showNothing(`The program ${material.program} is missing, or has an error.`);
  const {program, stages, variants} = view.program;
  if (before?.program !== program) Object.assign(view, {page: null, costs: null, probe: null});
  if (before?.stages.length !== stages.length) {
    // Start at the first stage that draws the finished surface.
    view.stage = Math.max(0, stages.findIndex((s) => !s.defines?.some((d) => /PREPASS|DEPTH|SHADOW/.test(d.name))));
    view.other = {};
  }
  if ((view.picked ?? 0) >= variants) view.picked = null;
  stageMenu.replaceChildren(...stages.map((s, i) => make("option", {value: String(i)}, `${i}  ${s.name}`)));
  await showSlot();
}

/** @param {Resolved} material */
function takeMaterial(material) {
  view.material = material;
  view.ref = material.id ? {id: material.id} : {material: material.material};
  if (preview) preview.material = material;
  const {file, name, nodes, index, program} = material;
  sessionStorage.setItem("open", JSON.stringify({file, name, nodes, index, program}));
  const listed = view.materials.find((m) => (m.id ? m.id === material.id : m.file === file && m.index === index));
  const hasMoved = file && view.entry !== entryOf(material).id;
  if (file) showTitle(entryOf(material));
  if (hasMoved || listed?.edited !== material.edited || listed.id !== material.id) {
    Object.assign(listed ?? {}, {edited: material.edited, id: material.id});
    showLists();
  }
  showButtons(material);
  showDiagnostics();
}

tabs.forEach((name, i) => {
  byId(`tab-${name}`).onclick = () => {
    showTab(name);
    enqueue(showOpenTab);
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
  const menu = menuOf("new-program", programs.map((p) => [p, p]), programs.includes(current) ? current : programs[0], () => {});
  askForFile("New material", folderOf(view.material?.file ?? ""), [labelled("Program", menu)], async (material) => {
    openNew(await call("material.create", {material, program: menu.value}));
  });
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

// A browser does not scroll to a control that is in the window but under the preview.
document.addEventListener("focusin", ({target}) => {
  if (target instanceof HTMLElement && target.matches("aside :focus-visible, #panels :focus-visible")) target.scrollIntoView({block: "nearest"});
});

host.listen(() => enqueue(loadProject), follow, () => Object.assign(byId("status"), {className: "failed", textContent: "Waiting for the server"}));
