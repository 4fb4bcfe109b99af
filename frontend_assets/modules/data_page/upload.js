// A drop zone that streams one file to the server, straight from disk, and shows how far it is.
import { el } from "../dom.js";

const megabytes = (bytes) => (bytes / 1e6).toLocaleString("en", { maximumFractionDigits: 1 });

export default class Upload {
  constructor(node) {
    this.input = el("input", { type: "file", hidden: "", onchange: () => this.send(this.input.files) });
    this.zone = el("button.data-drop", {
      type: "button",
      onclick: () => this.input.click(),
      ondragover: (event) => this.hover(event, true),
      ondragleave: (event) => this.hover(event, false),
      ondrop: (event) => {
        this.hover(event, false);
        this.send(event.dataTransfer.files);
      },
    });
    this.status = el("div.stack", { role: "status" });
    node.append(this.input, this.zone, this.status);
  }

  configure(config) {
    this.config = config;
    this.zone.replaceChildren(el("strong", {}, config.label), el("span.note", {}, config.hint));
  }

  destroy() {
    this.request?.abort();
  }

  hover(event, over) {
    event.preventDefault();
    this.zone.classList.toggle("over", over);
  }

  send([file, ...others]) {
    if (!file) return;
    this.input.value = ""; // so that the same file can be chosen again
    this.request?.abort();
    const { url, limit } = this.config;
    if (others.length) return this.refuse("Add one file at a time. The parts of a shapefile go in one zip.");
    if (file.size > limit.bytes) {
      return this.refuse(`${file.name} is over the limit of ${limit.text}. Export less, or zip it.`);
    }
    // fetch cannot report how much has been sent.
    const request = (this.request = new XMLHttpRequest());
    request.upload.onprogress = this.showProgress(file, request);
    request.onabort = () => this.status.replaceChildren();
    request.onerror = () => this.refuse("The upload broke off. Check that the server is running, and try again.");
    request.onload = () => {
      if (request.response?.next) location.assign(request.response.next);
      else this.refuse(request.response?.problem ?? `The server refused the file (status ${request.status}). Try again.`);
    };
    request.responseType = "json";
    request.open("PUT", `${url}?${new URLSearchParams({ name: file.name })}`);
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
