// An error that answers a press is brought into view, unless the user has moved on since.
let pressed = false;

for (const kind of ["click", "keydown", "drop", "wheel", "touchmove"]) {
  const listen = ({ key }) => (pressed = kind === "click" || kind === "drop" || key === "Enter");
  addEventListener(kind, listen, { capture: true, passive: true });
}

/** `changes` are a MutationObserver's. */
export function showNewError(changes) {
  if (!pressed) return;
  const touched = changes.flatMap(({ type, target, addedNodes }) => (type === "characterData" ? target.parentElement : [...addedNodes]));
  const error = touched
    .map((node) => node?.closest?.(".notice.danger") ?? node?.querySelector?.(".notice.danger"))
    .find((node) => node?.offsetParent);
  if (!error) return;
  pressed = false;
  error.scrollIntoView({ block: "nearest" });
}
