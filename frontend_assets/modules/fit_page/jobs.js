// The list of jobs. Rows are updated in place, so progress never takes the focus away.
import { el } from "../dom.js";

const send = (id, kind, name) =>
  window.dash_clientside.set_props("fit-job-action", { data: { id, kind, name, at: Date.now() } });
const action = (label, onclick) => el("button.button.small.quiet", { onclick }, label);

class Row {
  /** "renaming", "deleting" or null. */
  mode = null;

  constructor() {
    this.title = el("div.job-title");
    this.status = el("div.note");
    this.bar = el("progress", { max: 1, "aria-label": "Progress" });
    this.actions = el("div.job-actions");
    this.error = el("div.notice.danger");
    const progress = el("div.job-progress", {}, this.status, this.bar);
    this.node = el("li.job", {}, this.title, progress, this.actions, this.error);
  }

  update(job) {
    const renewed = job.state !== this.job?.state || job.name !== this.job.name || job.behind !== this.job.behind;
    this.job = job;
    this.active = job.state === "queued" || job.state === "running";
    this.node.dataset.state = job.state;
    this.status.replaceChildren(job.status, " ", job.unconverged ? el("span.badge.danger", {}, "Not converged") : "");
    Object.assign(this.bar, { value: job.fraction, hidden: !this.active });
    Object.assign(this.error, { textContent: job.error ?? "", hidden: !job.error });
    if (renewed && !this.mode) this.#render();
  }

  #enter(mode) {
    this.mode = mode;
    this.#render();
    (this.title.querySelector("input") ?? this.actions.lastChild).focus();
  }

  #render() {
    const { id, name, about, colour, state, map, behind } = this.job;
    const back = () => this.#enter(null);
    const finish = (...request) => () => {
      send(id, ...request.map((part) => part.value ?? part));
      back();
    };
    const onkeydown = (event) => {
      const act = { Enter: finish("rename", input), Escape: back }[event.key];
      if (!act) return;
      event.preventDefault();
      act();
    };
    const input = el("input", { value: name, maxlength: 200, "aria-label": "New name", onkeydown });
    const heading = this.mode === "renaming" ? el("span.field", {}, input) : el("strong", {}, name);
    this.title.replaceChildren(el("span.dot", { style: `background:${colour}` }), heading, el("span.note", {}, about));

    const choices = {
      renaming: [action("Save", finish("rename", input)), action("Keep the name", back)],
      deleting: [action("Delete for good", finish("delete")), action("Keep", back)],
    }[this.mode] ?? [
      behind && el("button.button.small.primary", { onclick: () => send(id, "update") }, "Bring up to date"),
      map && el("a.button.small", { href: map }, "Map"),
      this.active && action("Cancel", () => send(id, "cancel")),
      !this.active && state !== "done" && action("Retry", () => send(id, "retry")),
      action("Rename", () => this.#enter("renaming")),
      action("Delete", () => this.#enter("deleting")),
    ];
    this.actions.replaceChildren(...choices.filter(Boolean));
  }
}

export default class Jobs {
  rows = new Map();

  constructor(node) {
    this.list = el("ul.jobs");
    this.none = el("p.note", {}, "Nothing has been fitted yet. Press Fit above.");
    node.append(this.list, this.none);
  }

  configure(jobs) {
    for (const [id, row] of this.rows) {
      if (jobs.some((job) => job.id === id)) continue;
      row.node.remove();
      this.rows.delete(id);
    }
    for (const job of jobs.toReversed()) {
      if (!this.rows.has(job.id)) {
        this.rows.set(job.id, new Row());
        this.list.prepend(this.rows.get(job.id).node);
      }
      this.rows.get(job.id).update(job);
    }
    this.none.hidden = jobs.length > 0;
  }

  destroy() {}
}
