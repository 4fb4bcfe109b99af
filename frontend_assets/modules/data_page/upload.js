// A drop zone that streams files to the server, straight from disk, and shows how far they are.
import { el } from "../dom.js";

const megabytes = (bytes) => (bytes / 1e6).toLocaleString("en", { maximumFractionDigits: 1 });

/** What was dropped, with a folder's files in its place. */
async function dropped({ items, files }) {
  const entries = [...items].map((item) => item.webkitGetAsEntry?.());
  if (!entries.some((entry) => entry?.isDirectory)) return [...files];
  const found = [];
  for (const entry of entries.filter(Boolean)) {
    const reader = entry.createReader?.();
    if (!reader) found.push(entry);
    for (let some; reader && (some = await new Promise(reader.readEntries.bind(reader))).length; ) {
      found.push(...some.filter((each) => each.isFile));
    }
  }
  found.sort((one, other) => one.name.localeCompare(other.name));
  return Promise.all(found.map((entry) => new Promise(entry.file.bind(entry))));
}

export default class Upload {
  constructor(node) {
    this.input = el("input", { type: "file", hidden: "", onchange: () => this.send([...this.input.files]) });
    this.zone = el("button.data-drop", {
      type: "button",
      onclick: () => this.input.click(),
      ondragover: (event) => this.hover(event, true),
      ondragleave: (event) => this.hover(event, false),
      ondrop: (event) => {
        this.hover(event, false);
        dropped(event.dataTransfer).then((files) => this.send(files));
      },
    });
    this.status = el("div.stack", { role: "status" });
    node.append(this.input, this.zone, this.status);
  }

  configure(config) {
    this.config = config;
    this.input.multiple = Boolean(config.several);
    this.zone.replaceChildren(el("strong", {}, config.label), el("span.note", {}, config.hint));
  }

  destroy() {
    this.request?.abort();
  }

  hover(event, over) {
    event.preventDefault();
    this.zone.classList.toggle("over", over);
  }

  send(chosen) {
    this.input.value = ""; // so that the same file can be chosen again
    this.request?.abort();
    const { limit, several } = this.config;
    if (chosen.length > 1 && (!several || chosen.some((file) => /\.shp$/i.test(file.name)))) {
      return this.refuse(`${several ? "" : "Add one file at a time. "}The parts of a shapefile go in one zip.`);
    }
    const files = chosen.length > 1 ? chosen.filter((file) => !new RegExp(several.skip, "i").test(file.name)) : chosen;
    const large = files.find((file) => file.size > limit.bytes);
    if (large) return this.refuse(`${large.name} is over the limit of ${limit.text}. Export less, or zip it.`);
    if (!files.length) return this.refuse("There is no export among those. Choose a table of incidents.");
    this.stream(files);
  }

  /** One after another. Each later file goes beside the first. */
  stream([file, ...others], beside = "") {
    // fetch cannot report how much has been sent.
    const request = (this.request = new XMLHttpRequest());
    request.upload.onprogress = this.showProgress(file, request);
    request.onabort = () => this.status.replaceChildren();
    request.onerror = () => this.refuse("The upload broke off. Check that the server is running, and try again.");
    request.onload = () => {
      const { next, token, problem } = request.response ?? {};
      if (!next) this.refuse(problem ?? `The server refused the file (status ${request.status}). Try again.`);
      else if (others.length) this.stream(others, token);
      else location.assign(location.pathname === "/data" ? next : `${next}&back=${location.pathname}`);
    };
    request.responseType = "json";
    request.open("PUT", `${this.config.url}?${new URLSearchParams({ ...this.config.query, name: file.name, beside })}`);
    request.send(file);
  }

  showProgress(file, request) {
    const bar = el("progress", { max: file.size || 1, value: 0, "aria-label": "Upload" });
    const text = el("span.note", {}, file.name);
    const cancel = el("button.button.small.quiet", { type: "button", onclick: () => request.abort() }, "Cancel");
    this.status.replaceChildren(bar, el("div.data-confirm", {}, text, cancel));
    return ({ loaded }) => {
      bar.value = loaded;
      text.textContent = `${file.name}: ${megabytes(loaded)} of ${megabytes(file.size)} MB`;
    };
  }

  refuse(problem) {
    this.status.replaceChildren(el("div.notice.danger", { role: "alert" }, problem));
  }
}
