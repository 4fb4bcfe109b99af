// The filter bar: a pill for each filter, a menu to add one, and the groups that users have kept.
import { el } from "../dom.js";
import * as editors from "./editors.js";

const SHOWN_VALUES = 2;
const NAMING = { key: "naming", label: "Keep as a group", editor: editors.naming };

function listed(words) {
  const more = words.length - SHOWN_VALUES;
  return words.slice(0, SHOWN_VALUES).join(" or ") + (more > 0 ? ` or ${more} more` : "");
}

function pill(text, title, onclick, removal, onremove) {
  const remove = el("button", { type: "button", "aria-label": removal, title: removal, onclick: onremove }, "×");
  return el("span.filter-pill", {}, el("button", { type: "button", title, onclick }, text), remove);
}

export default class Bar {
  constructor(node) {
    this.row = el("div.filter-row");
    this.groups = el("div.filter-row.filter-groups");
    this.panel = el("div.filter-panel", { role: "group", onkeydown: ({ key }) => key === "Escape" && this.close() });
    this.notes = el("div.stack");
    node.classList.add("filter-bar");
    node.append(this.groups, this.row, this.panel, this.notes);
  }

  configure(config) {
    const send = (store, data) => window.dash_clientside.set_props(`${config.page}-${store}`, { data });
    const changed = () => {
      send("filter", structuredClone(config.filter));
      this.notes.replaceChildren();
      this.drawRow();
    };
    const ask = (action, name) => send("group", { action, name, at: Date.now() });
    this.state = { ...config, changed, ask };
    this.notes.replaceChildren(...(config.problem ? [el("div.notice.danger", { role: "alert" }, config.problem)] : []));
    this.panel.replaceChildren();
    this.drawRow();
    this.drawGroups();
    if (config.problem) this.open(NAMING);
  }

  destroy() {}

  /** All that can be filtered: each with its words, if it is set, and a way to clear it. */
  parts() {
    const { filter, period, districts, columns } = this.state;
    const part = (label, editor, text, cleared) => ({ key: editor.name, label, editor, text, cleared });
    const dated = (filter.start || filter.end) && `${filter.start ?? period?.[0]} to ${filter.end ?? period?.[1]}`;
    const unknown = filter.where.filter((one) => !columns.some(({ column }) => column === one.column));
    const byColumn = [...new Map([...columns, ...unknown].map((one) => [one.column, one])).values()].map((one) => {
      const own = filter.where.filter(({ column }) => column === one.column);
      const words = own.map(({ value, contains }) => (contains ? `contains “${value}”` : value || "(blank)"));
      return {
        key: `column ${one.column}`,
        label: one.column,
        editor: (state) => editors.values(state, one),
        text: words.length > 0 && `${one.column}: ${listed(words)}`,
        cleared: { where: filter.where.filter((each) => !own.includes(each)) },
      };
    });
    return [
      period && part("Dates", editors.dates, dated, { start: null, end: null }),
      part("Weekdays", editors.weekdays, filter.weekdays.map((day) => editors.DAYS[day]).join(", "), { weekdays: [] }),
      part("Hours", editors.hours, filter.hours?.map(editors.clock).join("–"), { hours: null }),
      districts.length > 0 && part("District", editors.districts, listed(filter.districts), { districts: [] }),
      ...byColumn,
    ].filter(Boolean);
  }

  drawRow() {
    const { filter, changed, older, dataset, page } = this.state;
    const parts = this.parts();
    const pills = parts.filter((part) => part.text).map((part) => {
      const clear = () => {
        Object.assign(filter, part.cleared);
        changed();
        this.close();
      };
      return pill(part.text, `Change ${part.label}`, () => this.open(part), `Remove the filter on ${part.label}`, clear);
    });
    const options = parts.map(({ key, label }) => el("option", { value: key }, label));
    this.menu = el("select", { "aria-label": "Add a filter" }, el("option", { value: "" }, "Add a filter…"), options);
    this.menu.onchange = () => {
      const chosen = this.parts().find(({ key }) => key === this.menu.value);
      this.menu.value = "";
      this.open(chosen);
    };
    const narrowed = filter.where.length || filter.weekdays.length || filter.hours;
    const keep = el("button.button.small.quiet", { type: "button", onclick: () => this.open(NAMING) }, NAMING.label);
    const renew = el("a.note", { href: `/data?dataset=${dataset}` }, "Add the original file again to filter by its other columns");
    this.row.replaceChildren(el("span.field", {}, this.menu), ...pills, narrowed || page === "fit" ? keep : "", older ? renew : "");
  }

  drawGroups() {
    const { groups, ask } = this.state;
    const pills = groups.map(([name, definition]) =>
      pill(name, definition, () => ask("use", name), `Forget the group ${name}`, () => this.confirm(name)),
    );
    this.groups.replaceChildren(...(pills.length ? [el("span.note", {}, "Your groups"), ...pills] : []));
  }

  confirm(name) {
    const forget = el("button.button.small", { type: "button", onclick: () => this.state.ask("forget", name) }, "Forget it");
    const text = el("span.note", {}, "It goes for everyone. Fits made from it stay.");
    this.open({ label: `Forget ${name}?`, editor: () => [el("div.filter-row", {}, forget, text)] });
  }

  open({ label, editor }) {
    const done = el("button.button.small.quiet", { type: "button", onclick: () => this.close() }, "Close");
    this.panel.ariaLabel = label;
    this.panel.replaceChildren(el("div.filter-head", {}, el("strong", {}, label), done), ...editor(this.state));
    this.panel.querySelector(".filter-head ~ * :is(input, select, button)")?.focus();
  }

  close() {
    this.panel.replaceChildren();
    this.menu.focus();
  }
}
