// A numbered list of places. Choosing a row shows it.
import { el } from "../dom.js";

/** A row is { cell, figures } or { block, figures }, with the block's name. It may have its own `name`, `note`,
 * `caution` and `rank`. With a null rank it is a part of the row above. */
export function placesTable(page, [first, ...heads], rows) {
  const { source, view } = page;
  const row = (given, index) => {
    const { cell, block, figures, rank = index + 1 } = given;
    const usual = block ? { name: block } : { name: source.name(cell), note: source.district(cell), caution: source.caution(cell) };
    const { name, note, caution } = { ...usual, ...given };
    const chosen = block ? block === view.block : cell === view.cell;
    const onclick = () => (block ? page.visit({ block }) : page.set({ cell }));
    const attributes = { type: "button", title: name, "data-cell": cell, "data-place": block ?? cell, "aria-pressed": `${chosen}`, onclick };
    const choose = el("button", attributes, el("b", {}, rank), el("span", {}, name, " ", note && note !== view.district && el("small", {}, note)));
    return [
      el(rank ? "tr" : "tr.part", {}, el("th", { scope: "row" }, choose), figures.map((figure) => el("td.number", {}, figure))),
      caution && el("tr.cautioned", {}, el("td", { colspan: 1 + heads.length }, el("p.caution", {}, caution))),
    ];
  };
  const head = el("tr", {}, el("th", { scope: "col" }, first), heads.map((text) => el("th.number", { scope: "col" }, text)));
  return el("table.table.ranks", {}, el("thead", {}, head), el("tbody", {}, rows.flatMap(row)));
}

/** Fill a box afresh. A row that had the keyboard's focus gets it back. */
export function replaceKeepingFocus(box, children) {
  const focused = box.contains(document.activeElement) && document.activeElement.dataset.place;
  box.replaceChildren(...children.filter(Boolean));
  if (focused) box.querySelector(`[data-place="${CSS.escape(focused)}"]`)?.focus();
}
