// What floats over a map: its buttons, and the tip at the pointer.
import { el, iconButton } from "../dom.js";
import { toggleStreets } from "./tiles.js";

const ICONS = {
  in: "M10 5v10M5 10h10",
  out: "M5 10h10",
  all: "M4 8V4h4M12 4h4v4M16 12v4h-4M8 16H4v-4",
  streets: "m3 5.500 4.500-2 5 2 4.500-2v11l-4.500 2-5-2-4.500 2zM7.500 3.500v11M12.500 5.500v11",
  save: "M10 3.500v9M6.500 9l3.500 3.500L13.500 9M4 16h12",
};

export function mapTools(map) {
  const zoom = (steps) => {
    map.camera.zoomBy(steps);
    map.moved();
  };
  const tiles = iconButton("Street map (fetched from the internet)", ICONS.streets, toggleStreets);
  const saver = iconButton("Save as a picture", ICONS.save, () => map.savePicture());
  const node = el(
    "div.map-tools",
    {},
    iconButton("Zoom in", ICONS.in, () => zoom(1)),
    iconButton("Zoom out", ICONS.out, () => zoom(-1)),
    iconButton("Show the whole region", ICONS.all, () => map.moved({ steered: false })),
    tiles,
    saver,
  );
  return { node, tiles, saver };
}

/** On the side of the pointer that has more room. */
export function placeTip(tip, [x, y], { width, height }) {
  const shift = [x > width / 2, y > height / 2].map((back) => (back ? "calc(-100% - 12px)" : "12px"));
  tip.style.cssText = `left:${x}px;top:${y}px;translate:${shift.join(" ")}`;
}
