// Generated code, the difference between two variants, and diagnostics.

/**
 * @param {string} line
 * @param {string} className
 */
function codeLine(line, className = "") {
  const words = /(\b(?:if|else|for|while|do|return|discard|struct|uniform|const|in|out|inout|layout|precision|highp|flat)\b)|(\b(?:void|bool|u?int|(?:float|half)(?:\d(?:x\d)?)?|[biu]?vec\d|mat\d|sampler\w+)\b)|(\b\d[\d.e]*u?\b)/;
  const parts = line.split(words).map((part, i) => (part && i % 4 ? make("span", {className: ["", "keyword", "type", "number"][i % 4]}, part) : part ?? ""));
  return make("span", {className}, ...parts);
}

const languages = [["GLES", "GLES"], ["GL", "OpenGL"], ["VK", "Vulkan"], ["MTL", "Metal"], ["WGSL", "WebGPU"], ["DX11", "Direct3D: HLSL"], ["DXBC", "Direct3D: DXBC"]];

/**
 * @param {Shader|undefined} shader
 * @param {string} language
 */
const linesOf = (shader, language) => ((language === "DXBC" ? shader?.disassembly : shader?.code) ?? "").trimEnd().split("\n");

/**
 * @param {Shader} shader
 * @param {Shader} [before] one to compare its cost with
 */
function codeHeading({kind, instructions}, before) {
  const more = instructions && before?.instructions ? instructions - before.instructions : null;
  const cost = instructions ? `: ${instructions} DXBC instructions` : "";
  return make("h3", {}, `${kind} shader${cost}`, more === null ? "" : ` (${more < 0 ? "−" : "+"}${Math.abs(more)})`);
}

/**
 * @param {Compiled} compiled
 * @param {string} language
 */
function codeOf({shaders, diagnostics}, language) {
  const errors = diagnostics.filter((d) => d.severity === "error").map((d) => make("p", {className: "bad"}, `${placeOf(d)}: ${d.message}`));
  const texts = shaders.toReversed().flatMap((shader) => [codeHeading(shader), make("pre", {}, ...linesOf(shader, language).map((line) => codeLine(line)))]);
  return errors.length ? errors : texts;
}

/**
 * Marks each line as kept, removed or added, by the longest common subsequence.
 * @param {string[]} before
 * @param {string[]} after
 * @returns {["  "|"- "|"+ ", string][]}
 */
function compareLines(before, after) {
  const common = Array.from({length: before.length + 1}, () => new Uint16Array(after.length + 1));
  for (let i = before.length - 1; i >= 0; i--) {
    for (let j = after.length - 1; j >= 0; j--) {
      common[i][j] = before[i] === after[j] ? common[i + 1][j + 1] + 1 : Math.max(common[i + 1][j], common[i][j + 1]);
    }
  }
  /** @type {["  "|"- "|"+ ", string][]} */
  const lines = [];
  for (let i = 0, j = 0; i < before.length || j < after.length;) {
    if (before[i] === after[j]) lines.push(["  ", before[(j++, i++)]]);
    else if (j === after.length || (i < before.length && common[i + 1][j] >= common[i][j + 1])) lines.push(["- ", before[i++]]);
    else lines.push(["+ ", after[j++]]);
  }
  return lines;
}

/**
 * @param {Shader[]} before
 * @param {Shader[]} after
 * @param {string} language
 */
function differenceOf(before, after, language) {
  return after.toReversed().flatMap((shader) => {
    const old = before.find(({kind}) => kind === shader.kind), lines = compareLines(linesOf(old, language), linesOf(shader, language));
    /** @param {number} at */
    const nearChange = (at) => lines.slice(Math.max(0, at - 2), at + 3).some(([mark]) => mark !== "  ");
    const shown = lines.flatMap(([mark, line], at) => {
      if (nearChange(at)) return [codeLine(mark + line, {"  ": "", "- ": "removed", "+ ": "added"}[mark])];
      return at > 0 && nearChange(at - 1) ? [make("span", {className: "dim"}, "  ⋯")] : [];
    });
    return [codeHeading(shader, old), shown.length ? make("pre", {}, ...shown) : make("p", {className: "dim"}, "The same code.")];
  });
}

/** @param {Diagnostic} d */
const placeOf = (d) => (d.path || d.file) + (d.line ? `:${d.line}:${d.column}` : "");

/** @param {Diagnostic[]} all */
function showProblems(all) {
  const limit = 300;
  const list = [...new Map(all.map((d) => [placeOf(d) + d.message, d])).values()].sort((a, b) => a.severity.localeCompare(b.severity));
  byId("tab-problems").textContent = list.length ? `Problems (${list.length})` : "Problems";
  const cards = list.slice(0, limit).map((d) => {
    const card = make("div", {className: `problem ${d.severity}`},
      make("p", {}, make("strong", {}, `${d.severity}: `), d.message),
      make("p", {className: "dim"}, placeOf(d), d.variants ? ` · ${d.variants}` : ""));
    if (d.source) {
      const letters = [...d.source], rest = letters.slice(d.column - 1).join(""), word = rest.match(/^(\w+|.)/u)?.[0] ?? "";
      card.append(make("pre", {}, make("i", {className: "dim"}, `${d.line}  `), letters.slice(0, d.column - 1).join(""), make("mark", {}, word), rest.slice(word.length)));
    }
    card.append(...(d.notes ?? []).map((note) => make("p", {className: "dim"}, note)));
    return card;
  });
  refill(byId("problems"), cards.length ? cards : [make("p", {className: "dim"}, "No problems.")]);
}
