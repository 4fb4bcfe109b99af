// Small controls. Each has a `node`, and `show(value)` to bring it in line with the view.
import { el } from "../dom.js";

/** The endings of the files that a table of shapes comes in. */
export const FORMATS = { csv: "CSV", geojson: "GeoJSON", gpkg: "GeoPackage" };

export function chips(label, choices, onChoose) {
  const buttons = choices.map(([value, text, title]) =>
    el("button", { type: "button", title, onclick: (event) => onChoose(value, event) }, text),
  );
  return {
    buttons,
    node: el("div.chips", { role: "group", "aria-label": label }, buttons),
    show: (...chosen) => buttons.forEach((button, index) => (button.ariaPressed = chosen.includes(choices[index][0]))),
  };
}

export function dropdown(label, onChoose) {
  let choices = [];
  const select = el("select", { "aria-label": label, onchange: () => onChoose(choices[select.selectedIndex][0]) });
  return {
    node: el("label.field", {}, select),
    show(chosen, offered) {
      if (JSON.stringify(offered) !== JSON.stringify(choices)) {
        choices = offered;
        select.replaceChildren(...choices.map(([, text]) => el("option", {}, text)));
      }
      const index = choices.findIndex(([value]) => value === chosen);
      if (select.selectedIndex !== index) select.selectedIndex = index;
    },
  };
}

/** A number above zero; anything else goes back to what it was. */
export function amount(label, onChange) {
  let shown;
  const onchange = () => (input.valueAsNumber > 0 ? onChange(input.valueAsNumber) : (input.value = shown));
  const input = el("input", { type: "number", min: 0, step: "any", "aria-label": label, onchange });
  return {
    node: input,
    show(value) {
      if (value !== shown) input.value = shown = value;
    },
  };
}
