// The lists of materials and programs, and the dialog for a new material.

/** @typedef {{id: string, group: string, label: string, note: string, words: string[], edited?: boolean, ref: MaterialRef}} Entry */

/**
 * @param {ListedMaterial} m
 * @returns {Entry}
 */
function materialEntry(m) {
  const inScene = !/\.mat$/i.test(m.file), label = m.name || m.nodes[0] || `Material ${m.index + 1}`;
  const nodes = m.nodes.length > 1 ? `${m.nodes[0]} +${m.nodes.length - 1}` : m.nodes[0] ?? "";
  return {
    id: inScene ? `${m.file}#${m.index}` : m.file, group: inScene ? m.file : folderOf(m.file), label,
    note: m.missing ? "no program" : nodes, words: [label, m.file, m.program, ...m.nodes], edited: m.edited, ref: {material: m.file, index: m.index},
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
 * @param {string[]} programs
 * @param {string} program the one to offer first
 * @param {string} folder
 * @param {(created: Resolved) => void} done
 */
function askForNewMaterial(programs, program, folder, done) {
  const name = make("input", {id: "new-name", type: "text", value: `${folder}new.mat`, required: true, autofocus: true});
  const menu = menuOf("new-program", programs.map((p) => [p, p]), program, () => {});
  const problem = make("p", {id: "new-problem", className: "bad", role: "alert"});
  const form = make("form", {}, labelled("File", name), labelled("Program", menu), problem, make("button", {id: "create", className: "primary"}, "Create"));
  const dialog = openDialog("New material", form);
  name.setSelectionRange(folder.length, name.value.length - ".mat".length);
  form.onsubmit = (event) => {
    event.preventDefault();
    const material = /\.mat$/i.test(name.value) ? name.value : `${name.value}.mat`;
    call("material.create", {material, program: menu.value}).then((created) => {
      dialog.close();
      done(created);
    }, (error) => void (problem.textContent = error.message));
  };
}
