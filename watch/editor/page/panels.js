// Shows the chosen slot: in the preview, and in the tabs below it.

/** Returns the slot that is chosen, or null. */
function chosenSlot() {
  const {program, material, stage} = view;
  return program && material && {program: program.program, variant: view.picked ?? material.variant, stage};
}

async function showSlot() {
  const slot = chosenSlot();
  if (!slot || !view.program) return;
  const isOwn = slot.variant === view.material?.variant;
  await showPreview(slot);
  byId("variant").textContent = view.program.kind === "pipeline" ? `Variant ${slot.variant}${isOwn ? "" : ", not the material's"}` : `A ${view.program.kind} shader`;
  stageMenu.value = String(slot.stage);
  showDiagnostics();
  await showOpenTab();
  await showSlots(view.program, slot);
}

/** @param {Diagnostic[]} diagnostics */
const firstError = (diagnostics) => diagnostics.find((d) => d.severity === "error");

/**
 * After an error the last good picture stays.
 * @param {Slot} slot
 */
async function showPreview(slot) {
  const compiled = view.compiled = await call("variant.compile", {...slot, api: "GLES"});
  const probed = compiled.ok && view.probe ? await call("variant.probe", {...slot, ...view.probe}) : null;
  const {shaders} = probed?.ok ? probed : compiled;
  const error = firstError(compiled.diagnostics);
  let complaint = "This browser has no WebGL 2, so there is no preview.";
  if (preview) {
    complaint = error ? "" : preview.setShaders(shaders.length === 2 ? shaders : []);
    if (!error && !complaint) preview.probe.setVariable(probed?.ok ? view.probe?.variable ?? "" : "");
    preview.stage = slot.stage;
    preview.draw();
  }
  // The server still knows a program whose .hps file has an error, but does not list it.
  const isListed = view.programs.some((p) => p.program === slot.program);
  const shown = error ?? firstError(isListed ? [] : view.build?.diagnostics ?? []);
  const probeError = firstError(probed?.diagnostics ?? []);
  if (probeError) complaint = `${view.probe?.variable} cannot be shown: ${probeError.message}`;
  notify(shown ? `${placeOf(shown)}: ${shown.message}\n${shown.source ?? ""}`.trim() : complaint);
}

/**
 * @param {Description} program
 * @param {Slot} slot
 */
async function showSlots(program, {variant, stage}) {
  if (program.kind !== "pipeline") return refill(byId("matrix"), [make("p", {className: "dim"}, "This shader has no .hps file, so it has no variants.")]);
  const from = variant - variant % matrixRows;
  if (view.page?.from !== from) view.page = await call("program.matrix", {program: program.program, from, count: matrixRows});
  if (view.colourBy !== "program") view.costs ??= await call("program.cost", {program: program.program});
  const menu = make("label", {}, "Colour by ", menuOf("colour-by", colourings, view.colourBy, (chosen) => {
    view.colourBy = /** @type {ColourBy} */ (chosen);
    enqueue(showSlot);
  }));
  showMatrix(program, view.page, variant, stage, (v, s) => enqueue(() => {
    Object.assign(view, {picked: v, stage: s});
    return showSlot();
  }), {by: view.colourBy, counts: countsOf(view.costs, view.colourBy), menu});
}

/** Fills the tab of the source, the code or the difference, if one is in sight. */
async function showOpenTab() {
  const slot = chosenSlot();
  if (!slot || !view.program) return;
  if (!byId("source").hidden) await showSource(slot);
  if (!byId("code").hidden) refill(byId("code"), [make("p", {className: "bar"}, languageMenu("code")), ...codeOf(await compileToRead(slot), view.language)]);
  if (!byId("difference").hidden) await showDifference(view.program, slot);
}

/** @param {Slot} slot */
const compileToRead = (slot) => call("variant.compile", {...slot, api: view.language.replace("DXBC", "DX11")});

/** @param {string} tab */
function languageMenu(tab) {
  return make("label", {}, "API ", menuOf(`${tab}-language`, languages, view.language, (chosen) => {
    view.language = chosen;
    enqueue(showOpenTab);
  }));
}

/**
 * @param {Description} program
 * @param {Slot} slot
 */
async function showDifference(program, slot) {
  const other = {...slot, variant: 0, ...view.other};
  other.variant = Math.min(other.variant, program.variants - 1);
  /** @type {(key: "variant"|"stage", count: number) => HTMLElement} */
  const field = (key, count) => {
    const input = make("input", {id: `other-${key}`, type: "number", min: "0", max: String(count - 1), value: String(other[key])});
    input.onchange = () => {
      view.other[key] = Math.max(0, Math.min(count - 1, Math.floor(input.valueAsNumber) || 0));
      if (view.other.stage === view.stage) delete view.other.stage;
      enqueue(showOpenTab);
    };
    return make("label", {}, `${key} `, input);
  };
  const [before, after] = await Promise.all([compileToRead(other), compileToRead(slot)]);
  refill(byId("difference"), [
    make("p", {className: "bar"}, languageMenu("difference"), "What changes from", field("variant", program.variants), field("stage", program.stages.length)),
    ...differenceOf(before.shaders, after.shaders, view.language),
  ]);
}

/** @param {Slot} slot */
async function showSource(slot) {
  const sources = preview?.probe.isSupported ? await call("variant.variables", slot) : [];
  const source = sources.find(({file}) => file === view.sourceFile) ?? sources[0];
  if (!source) return refill(byId("source"), [make("p", {className: "dim"}, "There is no variable that this browser can show.")]);
  /** @param {Probe|null} probe */
  const choose = (probe) => {
    view.probe = probe;
    enqueue(showSlot);
  };
  const menu = menuOf("source-file", sources.map(({file}) => [file, file]), source.file, (file) => {
    view.sourceFile = file;
    enqueue(showOpenTab);
  });
  const back = make("button", {id: "end-probe", hidden: !view.probe, onclick: () => choose(null)}, "Show the picture");
  refill(byId("source"), [make("p", {className: "bar"}, menu, "Choose a variable to see its value after that line.", back), sourceListing(source, view.probe, choose)]);
}
