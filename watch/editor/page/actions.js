// What the inspector can do to the open material.

/** The last edit that is not yet sent, if it came of a slider. The next move of that slider takes its place. */
let waiting = /** @type {Edit|null} */ (null);

/** @type {Actions} */
const actions = {
  enqueue,
  isSending: () => waiting !== null,
  edit(change) {
    if (change.merge && waiting) return void Object.assign(waiting.values ?? {}, change.values);
    const isSlider = change.merge !== undefined;
    const id = view.ref?.id;
    waiting = isSlider ? change : null;
    if (!isSlider) held = null;
    enqueue(async () => {
      if (waiting === change) waiting = null;
      if (!view.ref || view.ref.id !== id) return;
      const material = await call("material.edit", {...view.ref, ...change});
      if (isSlider) {
        takeMaterial(material);
        showValues(view.program, material, actions);
        return preview?.draw();
      }
      view.picked = null;
      await loadMaterial(material);
    });
  },
  onFile: (method) => actOnMaterial((ref) => call(method, ref)),
  settle: (keep) => actOnMaterial((ref) => call("material.settle", {...ref, keep})),
  saveAs() {
    askForFile("Save as", folderOf(view.material?.file ?? ""), [], async (as) => openNew(await call("material.save", {...view.ref, as})));
  },
};

/** @param {(ref: MaterialRef) => Promise<Resolved>} act */
function actOnMaterial(act) {
  waiting = null;
  held = null;
  enqueue(async () => {
    if (!view.ref) return;
    const material = await act(view.ref);
    await loadMaterials();
    await loadMaterial(material);
  });
}

/** @param {Resolved} material */
function openNew(material) {
  enqueue(async () => {
    await loadMaterials();
    await openEntry(entryOf(material));
  });
}
