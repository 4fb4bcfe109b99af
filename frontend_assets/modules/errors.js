// An error that answers a press is brought into view, unless the user has moved on since.
const AGAIN_MS = 700;
const answers = new WeakMap(); // by control, the error that it last caused
let pressed = null;

function show(error) {
  if (!pressed || !error?.offsetParent) return;
  answers.set(pressed, error);
  pressed = null;
  error.scrollIntoView({ block: "nearest" });
}

function listen({ type, key, target }) {
  const control = (pressed = type === "click" || type === "drop" || key === "Enter" ? target : null);
  // The same error again changes nothing on the page.
  if (answers.has(control)) setTimeout(() => pressed === control && show(answers.get(control)), AGAIN_MS);
}

for (const kind of ["click", "keydown", "drop", "wheel", "touchmove"]) {
  addEventListener(kind, listen, { capture: true, passive: true });
}

/** `changes` are a MutationObserver's. */
export function showNewError(changes) {
  if (!pressed) return;
  const touched = changes.flatMap(({ type, target, addedNodes }) => (type === "characterData" ? target.parentElement : [...addedNodes]));
  show(touched.map((node) => node?.closest?.(".notice.danger") ?? node?.querySelector?.(".notice.danger")).find(Boolean));
}
