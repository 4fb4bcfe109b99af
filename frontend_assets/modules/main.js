// Brings to life the boxes that Dash marks with data-widget, and keeps the frame up to date.
import { showNewError } from "./errors.js";
import { watchHealth } from "./health.js";

const mounted = new Map();

async function mount(node) {
  mounted.set(node, null);
  const { default: Widget } = await import(`./${node.dataset.widget}.js`);
  if (!mounted.has(node)) return;
  mounted.set(node, new Widget(node));
  configure(node);
}

function configure(node) {
  mounted.get(node)?.configure(JSON.parse(node.dataset.config));
}

function sweep() {
  for (const [node, widget] of mounted) {
    if (node.isConnected) continue;
    widget?.destroy();
    mounted.delete(node);
  }
  for (const node of document.querySelectorAll("[data-widget]")) {
    if (!mounted.has(node)) mount(node);
  }
}

new MutationObserver((changes) => {
  for (const { attributeName, target } of changes) {
    if (attributeName === "data-config") configure(target);
    if (attributeName === "data-frame") mounted.get(target)?.showFrame();
  }
  if (changes.some((change) => change.type === "childList")) sweep();
  showNewError(changes);
}).observe(document.body, {
  subtree: true,
  childList: true,
  characterData: true,
  attributeFilter: ["data-config", "data-frame"],
});

// Moving between pages keeps the chosen fit and data set.
document.querySelector(".masthead nav").addEventListener("click", ({ target }) => {
  if (!target.href || document.getElementById("gone")) return;
  const here = new URLSearchParams(location.search);
  const kept = [...here].filter(([key]) => key === "fit" || key === "dataset");
  // This week opens on all the crime types of the fit's data set.
  const named = (key) => (key === "fit" && target.pathname === "/week" ? "via" : key);
  target.search = new URLSearchParams(kept.map(([key, value]) => [named(key), value]));
});

sweep();
watchHealth(document.getElementById("health"));
