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

/**
 * @param {Description} program
 * @param {{from: number, programs: number[][]}} page
 * @param {number} variant
 * @param {number} stage
 * @param {(variant: number, stage: number) => void} choose
 */
function showMatrix(program, page, variant, stage, choose) {
  const rows = page.programs.map((numbers, row) => {
    const v = page.from + row;
    const cells = numbers.map((number, s) => {
      const current = v === variant && s === stage, label = `Variant ${v}, stage ${program.stages[s].name}: ${number < 0 ? "fails" : `program ${number}`}`;
      const cell = make("button", {
        id: `slot-${v}-${s}`, className: number < 0 ? "fails" : "", title: label, ariaLabel: label, ariaCurrent: String(current),
        tabIndex: current ? 0 : -1, onclick: () => choose(v, s),
      }, number < 0 ? "✕" : String(number));
      // The golden angle keeps neighbouring numbers far apart in hue.
      if (number >= 0) cell.style.background = `oklch(${72 + 5 * (number % 3)}% 0.09 ${(number * 137.508) % 360})`;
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
  const bar = make("p", {className: "bar"}, `${numbers.length} slots, ${distinct} distinct programs${failing ? `, ${failing} failing` : ""}. One colour is one program.`);
  if (program.variants > matrixRows) {
    const next = page.from + matrixRows;
    bar.append(
      make("button", {id: "earlier", disabled: page.from === 0, onclick: () => choose(page.from - matrixRows, stage)}, "Earlier"),
      make("button", {id: "later", disabled: next >= program.variants, onclick: () => choose(next, stage)}, "Later"));
  }
  refill(byId("matrix"), [bar, table]);
}
