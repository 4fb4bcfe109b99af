// Building elements. Children given as strings become text, never markup.

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) node.setAttribute(name, value);
  }
  node.append(...children.flat().filter((child) => child || child === 0));
  return node;
}

/** el("p.note", { title: "x" }, "text", child) */
export function el(selector, attributes = {}, ...children) {
  const [tag, ...classes] = selector.split(".");
  const node = document.createElement(tag);
  node.classList.add(...classes);
  return fill(node, attributes, children);
}

export function svg(tag, attributes = {}, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

export const icon = (path) =>
  svg("svg", { viewBox: "0 0 20 20", "aria-hidden": "true", class: "icon" }, svg("path", { d: path }));

export function iconButton(label, path, onclick) {
  const attributes = { type: "button", "aria-label": label, title: label, onclick };
  return el("button.icon-button", attributes, icon(path));
}

export function save(blob, filename) {
  const href = URL.createObjectURL(blob);
  el("a", { href, download: filename }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export const settings = JSON.parse(document.getElementById("settings").textContent);
export const theme = () => document.documentElement.dataset.theme;
export const colour = (role) =>
  getComputedStyle(document.documentElement).getPropertyValue(`--${role}`).trim();

/** A recorded figure, which opens its cases: those of the address `all` that `covers` narrows it to. */
export const countLink = (count, all, covers = {}) =>
  el("a.count-link", { href: window.crimeclock.casesAddress(all, covers), title: "List these incidents" }, count.toLocaleString("en"));
