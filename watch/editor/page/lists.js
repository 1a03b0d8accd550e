// The lists of materials and programs, and the dialog for a new material.

/** @typedef {{id: string, group: string, label: string, note: string, words: string[], edited?: boolean, ref: MaterialRef}} Entry */

/**
 * @param {ListedMaterial} m
 * @returns {Entry}
 */
function materialEntry(m) {
  const inScene = !/\.mat$/i.test(m.file), label = m.name || m.nodes[0] || `Material ${m.index + 1}`;
  const nodes = m.nodes.length > 1 ? `${m.nodes[0]} +${m.nodes.length - 1}` : m.nodes[0] ?? "";
  const trouble = (m.clashes && "clash") || (m.gone && "gone") || (m.missing && "no program");
  const place = m.index < 0 ? `${m.file}#${m.id}` : `${m.file}#${m.index}`;
  return {
    id: inScene || m.index < 0 ? place : m.file, group: inScene ? m.file : folderOf(m.file), label,
    note: trouble || nodes, words: [label, m.file, m.program, ...m.nodes], edited: m.edited, ref: m.id ? {id: m.id} : {material: m.file, index: m.index},
  };
}

/**
 * @param {Summary} p
 * @returns {Entry}
 */
function programEntry(p) {
  const note = p.kind === "pipeline" ? `${p.variants} variants` : p.kind;
  return {id: p.program, group: folderOf(p.program), label: baseName(p.program), note, words: [p.program], ref: {material: {program: p.program}}};
}

/** The groups that the user has opened or closed. */
const openGroups = /** @type {Map<string, boolean>} */ (new Map());

/**
 * @param {string} list the element's id
 * @param {Entry[]} entries
 * @param {string} search
 * @param {string} chosen an entry's id
 * @param {(entry: Entry) => void} open
 */
function showList(list, entries, search, chosen, open) {
  const fewEnoughToOpen = 30, found = entries.filter((entry) => matches(search, entry.words));
  /** @param {Entry} entry */
  const row = (entry) => make("button", {
    id: `entry-${entry.id}`, className: entry.edited ? "edited" : "", title: entry.words.slice(0, 12).join("\n"),
    ariaCurrent: String(entry.id === chosen), onclick: () => open(entry),
  }, make("span", {}, entry.label), make("span", {className: "dim"}, entry.note));
  const groups = [...Map.groupBy(found, (entry) => entry.group)].map(([name, inside]) => {
    const key = `${list}:${name}`, isEdited = inside.some((entry) => entry.edited);
    const isOpen = Boolean(search) || (openGroups.get(key) ?? (found.length <= fewEnoughToOpen || inside.some((entry) => entry.id === chosen)));
    const heading = make("summary", {id: `group-${key}`, className: isEdited ? "edited" : "", title: name},
      make("span", {}, name || "top folder"), make("span", {}, String(inside.length)));
    const group = make("details", {open: isOpen}, heading, ...inside.map(row));
    heading.onclick = () => void openGroups.set(key, !group.open);
    return group;
  });
  refill(byId(list), groups.length ? groups : [make("p", {className: "dim"}, search ? "Nothing matches." : "There are none.")]);
}

/**
 * Finds a material again whose id is no longer known: by its name and nodes, and among look-alikes by its place.
 * @param {ListedMaterial[]} materials
 * @param {{file?: string, name?: string, nodes?: string[], index?: number}} wanted
 */
function findAgain(materials, wanted) {
  const alike = materials.filter((m) => m.file === wanted.file && m.name === wanted.name && String(m.nodes) === String(wanted.nodes));
  return alike.find((m) => m.index === wanted.index) ?? alike[0];
}

/**
 * @param {string} title
 * @param {string} folder
 * @param {HTMLElement[]} rows more of the form
 * @param {(file: string) => Promise<void>} write
 */
function askForFile(title, folder, rows, write) {
  const name = make("input", {id: "new-name", type: "text", value: `${folder}new.mat`, required: true, autofocus: true});
  const problem = make("p", {id: "new-problem", className: "bad", role: "alert"});
  const form = make("form", {}, labelled("File", name), ...rows, problem, make("button", {id: "create", className: "primary"}, "Create"));
  const dialog = openDialog(title, form);
  name.setSelectionRange(folder.length, name.value.length - ".mat".length);
  form.onsubmit = (event) => {
    event.preventDefault();
    const file = name.value.trim();
    write(/\.mat$/i.test(file) ? file : `${file}.mat`).then(() => dialog.close(), (error) => void (problem.textContent = error.message));
  };
}
