// The variant matrix: a row for each variant, a column for each stage, and one colour for each distinct program.

const matrixRows = 256;

/**
 * @param {Description} program
 * @param {number} variant
 */
function variantWords(program, variant) {
  return program.axes.filter((axis) => axis.radix > 1).flatMap((axis) => {
    const value = valueOn(axis, variant);
    if (!axis.feature) return [`${axis.name}: ${axis.values[value]}`];
    return value ? [spaced(axis.name)] : [];
  }).join(" · ");
}

/** @typedef {"program"|"instructions"|"samples"} ColourBy */
/** @typedef {{by: ColourBy, counts: Map<string, number>, menu: HTMLElement}} Colouring */

const colourings = [["program", "program"], ["instructions", "instructions"], ["samples", "texture samples"]];

/**
 * Adds up the shaders of each slot, under the key "variant-stage".
 * @param {Costs|null} costs
 * @param {ColourBy} by
 */
function countsOf(costs, by) {
  const counts = /** @type {Map<string, number>} */ (new Map());
  if (!costs || by === "program") return counts;
  for (const shader of costs.shaders) {
    const key = `${shader.variant}-${shader.stage}`;
    counts.set(key, (counts.get(key) ?? 0) + shader[by]);
  }
  return counts;
}

/**
 * @param {Description} program
 * @param {{from: number, programs: number[][]}} page
 * @param {number} variant
 * @param {number} stage
 * @param {(variant: number, stage: number) => void} choose
 * @param {Colouring} colouring
 */
function showMatrix(program, page, variant, stage, choose, {by, counts, menu}) {
  const most = [...counts.values()].reduce((a, b) => Math.max(a, b), 1);
  const rows = page.programs.map((numbers, row) => {
    const v = page.from + row;
    const cells = numbers.map((number, s) => {
      const current = v === variant && s === stage;
      const count = counts.get(`${v}-${s}`);
      const what = by === "program" ? `program ${number}` : `${count ?? "unknown"} ${by}`;
      const label = `Variant ${v}, stage ${program.stages[s].name}: ${number < 0 ? "fails" : what}`;
      const cell = make("button", {
        id: `slot-${v}-${s}`, className: number < 0 ? "fails" : "", title: label, ariaLabel: label, ariaCurrent: String(current),
        tabIndex: current ? 0 : -1, onclick: () => choose(v, s),
      }, number < 0 ? "✕" : String(by === "program" ? number : count ?? "?"));
      // The golden angle keeps neighbouring numbers far apart in hue.
      const ofProgram = `oklch(${72 + 5 * (number % 3)}% 0.09 ${(number * 137.508) % 360})`;
      const share = (count ?? 0) / most;
      const ofCost = `oklch(${92 - 26 * share}% ${0.03 + 0.17 * share} ${110 - 85 * share})`;
      if (number >= 0) cell.style.background = by === "program" ? ofProgram : ofCost;
      return make("td", {}, cell);
    });
    return make("tr", {}, make("th", {scope: "row"}, String(v)), ...cells, make("td", {className: "dim"}, variantWords(program, v)));
  });
  const head = make("tr", {}, make("th", {}, "variant"), ...program.stages.map((s, i) => make("th", {scope: "col", title: s.name}, `s${i}`)));
  const table = make("table", {
    onkeydown: (event) => {
      const [down, right] = {ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1]}[event.key] ?? [0, 0];
      const [v, s] = (document.activeElement?.id ?? "").split("-").slice(1).map(Number), next = document.getElementById(`slot-${v + down}-${s + right}`);
      if (!next || (!down && !right)) return true;
      next.focus();
      next.click();
      return false;
    },
  }, make("thead", {}, head), make("tbody", {}, ...rows));

  const numbers = page.programs.flat(), failing = numbers.filter((n) => n < 0).length, distinct = new Set(numbers.filter((n) => n >= 0)).size;
  const key = by === "program" ? "One colour is one program." : "Both shaders are counted in Direct3D's code; red is the dearest.";
  const bar = make("p", {className: "bar"}, menu, `${numbers.length} slots, ${distinct} distinct programs${failing ? `, ${failing} failing` : ""}. ${key}`);
  if (program.variants > matrixRows) {
    const next = page.from + matrixRows;
    bar.append(
      make("button", {id: "earlier", disabled: page.from === 0, onclick: () => choose(page.from - matrixRows, stage)}, "Earlier"),
      make("button", {id: "later", disabled: next >= program.variants, onclick: () => choose(next, stage)}, "Later"));
  }
  refill(byId("matrix"), [bar, table]);
}
