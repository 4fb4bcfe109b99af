// The panel in which one part of a filter is set. Each editor changes `filter`, then calls `changed`.
import { el } from "../dom.js";

export const DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];
export const clock = (hour) =>
  [Math.floor(hour) % 24, Math.round((hour % 1) * 60)].map((part) => String(part).padStart(2, "0")).join(":");

const TYPING_MS = 150;
const count = (rows) => rows.toLocaleString("en");
const toggled = (list, item, on) => [...list.filter((each) => each !== item), ...(on ? [item] : [])];
const field = (label, control) => el("label.field", {}, label, control);

function tick(label, checked, onchange, rows) {
  const box = el("input", { type: "checkbox", onchange: () => onchange(box.checked) });
  box.checked = checked;
  return el("label.filter-value", {}, box, el("span", {}, label), rows != null && el("span.note", {}, count(rows)));
}

export function dates({ filter, period: [min, max], changed }) {
  const day = (key, label, otherwise) => {
    const input = el("input", { type: "date", min, max, value: filter[key] ?? otherwise });
    input.onchange = () => {
      if (input.validity.rangeUnderflow) return; // a year that is still being typed
      filter[key] = input.value && input.value !== otherwise ? input.value : null;
      changed();
    };
    return field(label, input);
  };
  return [el("div.filter-row", {}, day("start", "From", min), day("end", "to", max))];
}

function clockNote(page) {
  const rule = "A day runs on to 02:00, so Friday includes its night.";
  const fit = " The fit then counts nothing at other times. To plan a shift, it is surer to fit the whole week and choose the shift on the Map.";
  return el("p.note", {}, page === "fit" ? rule + fit : rule);
}

export function weekdays({ filter, page, changed }) {
  const chips = DAYS.map((name, day) => {
    const onclick = () => {
      filter.weekdays = toggled(filter.weekdays, day, !filter.weekdays.includes(day)).sort();
      chip.ariaPressed = filter.weekdays.includes(day);
      changed();
    };
    const chip = el("button", { type: "button", "aria-pressed": String(filter.weekdays.includes(day)), onclick }, name);
    return chip;
  });
  return [el("div.filter-row", {}, el("div.chips", {}, chips)), clockNote(page)];
}

export function hours({ filter, page, changed }) {
  if (!filter.hours) {
    filter.hours = [18, 2];
    changed();
  }
  const ends = ["From hour", "Until hour"].map((label, end) => {
    const options = Array.from({ length: 24 }, (_, hour) => el("option", { value: hour }, clock(hour)));
    const select = el("select", { "aria-label": label }, options);
    select.value = filter.hours[end];
    select.onchange = () => {
      filter.hours[end] = Number(select.value);
      changed();
    };
    return field(label.split(" ")[0], select);
  });
  return [el("div.filter-row", {}, ends), clockNote(page)];
}

export function districts({ filter, districts: names, changed }) {
  const boxes = names.map((name) =>
    tick(name, filter.districts.includes(name), (on) => {
      filter.districts = toggled(filter.districts, name, on);
      changed();
    }),
  );
  return [el("div.filter-values", {}, boxes)];
}

/** A column's values with their rows, and "contains" for whatever is typed. */
export function values({ filter, dataset, changed }, { column, role }) {
  const list = el("div.filter-values");
  const status = el("p.note", { role: "status" });
  const search = el("input", { type: "search", maxlength: 200, placeholder: "Search, or type text to match" });
  const own = () => filter.where.filter((one) => one.column === column);
  const find = (value, contains) => own().find((one) => one.value === value && one.contains === contains);
  const set = (value, contains, on) => {
    filter.where = toggled(filter.where, find(value, contains) ?? { column, value, contains, role }, on);
    changed();
  };
  const option = (value, contains, rows) => {
    const label = contains ? `Anything that contains “${value}”` : value || "(blank)";
    return tick(label, Boolean(find(value, contains)), (on) => set(value, contains, on), rows);
  };
  const typed = () => search.value.trim().replace(/\s+/g, " ").toLowerCase();

  let latest = 0;
  async function show() {
    const turn = ++latest;
    const text = typed();
    const types = (window.crimeclock.types ?? []).map((type) => ["type", type]);
    const query = new URLSearchParams([["column", column], ["text", text], ...types]);
    const found = await fetch(`/filter/${dataset}/values?${query}`)
      .then((response) => response.json())
      .catch(() => ({ problem: "The server did not answer. Try again." }));
    if (turn !== latest) return;
    if (found.problem) return status.replaceChildren(found.problem);
    const listed = new Set(found.values.map(([value]) => value));
    const others = own().filter((one) => (one.contains ? one.value !== text || !found.rows : !listed.has(one.value)));
    list.replaceChildren(
      ...(text && found.rows ? [option(text, true, found.rows)] : []),
      ...others.map((one) => option(one.value, one.contains)),
      ...found.values.map(([value, rows]) => option(value, false, rows)),
    );
    const more = found.kinds - found.values.length;
    const counted = `Rows of the chosen crime types.${more ? ` Type to search ${count(more)} more values.` : ""}`;
    status.replaceChildren(found.kinds ? counted : "No row of the chosen crime types has that.");
  }

  let pause;
  search.oninput = () => {
    clearTimeout(pause);
    pause = setTimeout(show, TYPING_MS);
  };
  search.onkeydown = ({ key }) => {
    if (key !== "Enter" || !typed()) return;
    set(typed(), true, true);
    show();
  };
  list.addEventListener("typeschange", show);
  search.ariaLabel = `Search ${column}`;
  show();
  return [el("div.field", {}, search), list, status];
}

export function naming({ period, ask }) {
  const name = el("input", { maxlength: 80, placeholder: "Such as Residential burglary", required: "" });
  name.ariaLabel = "Name of the group";
  const onsubmit = (event) => {
    event.preventDefault();
    ask("keep", name.value);
  };
  const what = period ? `${window.crimeclock.types?.at(-1)} with these filters, less dates and districts` : "the crime type with these filters";
  const note = `Keeps ${what}, for everyone who uses this data set.`;
  return [el("form.field", { onsubmit }, name, el("button.button.small", {}, "Keep")), el("p.note", {}, note)];
}
