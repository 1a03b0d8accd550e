// Keeps the page in step with the server: its builds, other clients' edits, and a restart.

async function loadMaterials() {
  const [materials, offers] = await Promise.all([call("materials.list", {}), call("material.offers", {})]);
  view.materials = materials;
  showLists();
  showOffers(offers, (discard) => enqueue(async () => {
    await call("material.recover", {discard});
    await loadProject();
  }));
}

/** Returns the entry that was last open in this tab, before a reload or with another server. */
function rememberedEntry() {
  const last = JSON.parse(sessionStorage.getItem("open") ?? "{}");
  const material = findAgain(view.materials, last);
  const program = view.programs.find((p) => !last.file && p.program === last.program);
  return (material && materialEntry(material)) ?? (program && programEntry(program));
}

/** @param {MaterialRef} ref */
async function reloadMaterial(ref) {
  try {
    await loadMaterial(await call("material.resolve", ref));
  } catch (error) {
    if (!(error instanceof Error) || error.cause !== codeGone) throw error;
    const entry = rememberedEntry();
    if (entry) return openEntry(entry);
    view.entry = "";
    showLists();
    refill(byId("inspector"), []);
    showNothing("This material is no longer in the project.");
  }
}

async function loadProject() {
  [view.programs, view.build] = await Promise.all([call("programs.list", {}), call("project.status", {})]);
  await loadMaterials();
  if (view.build) {
    const {outputs, failed} = view.build;
    Object.assign(byId("status"), {className: failed ? "failed" : "", textContent: failed ? `${failed} of ${outputs} outputs failed` : `${outputs} outputs up to date`});
  }
  showDiagnostics();
  Object.assign(view, {page: null, costs: null});
  if (view.ref) return reloadMaterial(view.ref);
  const [material] = view.materials;
  const [program] = view.programs.toSorted((a, b) => b.variants - a.variants);
  const entry = rememberedEntry() ?? (material && materialEntry(material)) ?? (program && programEntry(program));
  if (entry) await openEntry(entry);
}

/** The latest edit that the server has told of, while the page has yet to look at it. */
let unseenEdit = /** @type {News["params"]|null} */ (null);

/** @param {News} news */
function follow({method, params}) {
  if (method !== "material.edited") return enqueue(loadProject);
  const isQueued = unseenEdit !== null;
  // Edits of several materials are news in any case.
  unseenEdit = isQueued && unseenEdit?.id !== params.id ? {} : params;
  if (isQueued) return;
  enqueue(async () => {
    const {id, revision = 0} = unseenEdit ?? {};
    unseenEdit = null;
    if (view.material?.id && id === view.material.id && revision <= view.material.revision) return;
    await loadMaterials();
    if (view.ref) await reloadMaterial(view.ref);
  });
}

/** No build follows a texture, so the page looks for itself. */
async function followTextures() {
  const interval = 700, {material} = view;
  const hasChanged = material && !document.hidden && await checkTextures(texturesOf(material)).catch(() => false);
  if (hasChanged) enqueue(async () => void (view.ref && await reloadMaterial(view.ref)));
  setTimeout(followTextures, interval);
}
