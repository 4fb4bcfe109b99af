// Mouse, touch and keyboard on a map: drag, wheel, pinch, click; Shift+arrows, + and -, Enter.

const CLICK_SLOP = 4;
const PANS = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] };
const ZOOMS = { "+": 0.5, "=": 0.5, "-": -0.5 };

/** `map.grab(pixel)` may return { move, drop } to take a drag over; otherwise a drag pans. */
export function listen(surface, map) {
  const { camera } = map;
  const pointers = new Map();
  let press = null;
  const pixelOf = (event) => {
    const { left, top } = surface.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  };
  const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

  surface.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    const start = pixelOf(event);
    surface.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, start);
    const alone = pointers.size === 1;
    press = { start, dragged: !alone, holder: alone ? map.grab(start) : null };
  });

  surface.addEventListener("pointermove", (event) => {
    const [before, now] = [pointers.get(event.pointerId), pixelOf(event)];
    if (!before) return map.hover(now);
    press.dragged ||= distance(press.start, now) > CLICK_SLOP;
    if (!press.dragged) return;
    pointers.set(event.pointerId, now);
    map.hover(null);
    if (press.holder) return press.holder.move(now);
    const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
    if (other) camera.zoomBy(Math.log2((distance(now, other) || 1) / (distance(before, other) || 1)), other);
    else camera.pan(now[0] - before[0], now[1] - before[1]);
    map.moved();
  });

  surface.addEventListener("pointerup", (event) => {
    if (!pointers.delete(event.pointerId)) return;
    if (press.dragged) press.holder?.drop(pixelOf(event));
    else map.pick(press.start);
  });
  surface.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
  surface.addEventListener("pointerleave", () => map.hover(null));

  const wheel = (event) => {
    // On a page that scrolls, the wheel is the page's until the map has been clicked.
    const pageScrolls = document.documentElement.scrollHeight > innerHeight;
    if (pageScrolls && !event.ctrlKey && document.activeElement !== surface) return;
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
    camera.zoomBy(Math.max(-1, Math.min(1, -pixels / 240)), pixelOf(event));
    map.moved();
  };
  surface.addEventListener("wheel", wheel, { passive: false });

  surface.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey) return;
    if (event.key === "Enter") return map.pick([camera.width / 2, camera.height / 2]);
    if (event.shiftKey && event.key in PANS) camera.pan(...PANS[event.key]);
    else if (event.key in ZOOMS) camera.zoomBy(ZOOMS[event.key]);
    else return;
    event.preventDefault();
    map.moved();
  });
}
