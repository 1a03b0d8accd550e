// What the user must decide: a clash with the file, a material that is gone, and edits that an earlier server has left.

/** @param {unknown} value a field's, as the protocol gives it */
function spellValue(value) {
  if (Array.isArray(value)) return value.map((number) => +number.toFixed(4)).join(", ");
  if (value && typeof value === "object" && "path" in value) return String(value.path);
  return String(value ?? "none");
}

/**
 * @param {Resolved} material
 * @param {Actions} actions
 */
function alertsOf(material, {settle, saveAs}) {
  const alerts = [];
  if (material.clashes) {
    const lines = material.clashes.map(({field, mine, theirs}) =>
      make("p", {}, make("strong", {}, spaced(field.slice(field.indexOf(".") + 1))), ` is ${spellValue(mine)} here, and ${spellValue(theirs)} in the file.`));
    alerts.push(make("div", {id: "clash", className: "alert", role: "alert"}, make("p", {}, "Another program has changed what you have edited."), ...lines,
      make("button", {id: "keep-mine", onclick: () => settle("mine")}, "Keep mine"),
      make("button", {id: "keep-theirs", onclick: () => settle("theirs")}, "Take the file's")));
  }
  if (material.gone) {
    const what = material.index < 0 ? `${material.file} no longer has this material.` : `${material.file} has been deleted. Save writes it again.`;
    alerts.push(make("div", {id: "gone", className: "alert", role: "alert"}, make("p", {}, what), make("button", {id: "save-as", onclick: saveAs}, "Save as…")));
  }
  return alerts;
}

/**
 * @param {{file: string, name: string}[]} offers
 * @param {(discard: boolean) => void} decide
 */
function showOffers(offers, decide) {
  const names = [...new Set(offers.map((offer) => offer.name || offer.file))].join(", ");
  byId("offers").hidden = !offers.length;
  refill(byId("offers"), [
    make("p", {}, `The server stopped with unsaved edits to ${names}.`),
    make("button", {id: "recover", className: "primary", onclick: () => decide(false)}, "Restore them"),
    make("button", {id: "discard", onclick: () => decide(true)}, "Discard"),
  ]);
}
