// A map as a PNG that stands alone: with its title, legend, scale bar and small print.
import { colour } from "../dom.js";
import { gradient } from "./scale.js";

export const PICTURE_DENSITY = 2;
const MARGIN = 20;
const HEAD = 64;
const LEGEND = 62;
const LINE = 16;
const RAMP = 240;
const SMALL = "11.5px Inter, sans-serif";

function wrap(text, width) {
  const context = new OffscreenCanvas(1, 1).getContext("2d");
  context.font = SMALL;
  const lines = [""];
  for (const word of text.split(" ")) {
    if (context.measureText(lines.at(-1) + word).width > width) lines.push("");
    lines[lines.length - 1] += `${word} `;
  }
  return lines;
}

export function picture(map, { title, subtitle = "", notes = [] }) {
  const { width, height } = map.camera;
  const room = width - 2 * MARGIN;
  const lines = notes.filter(Boolean).flatMap((note) => wrap(note, room));
  const tall = HEAD + height + LEGEND + LINE * lines.length + MARGIN;
  const canvas = new OffscreenCanvas(PICTURE_DENSITY * width, PICTURE_DENSITY * tall);
  const context = canvas.getContext("2d");
  const write = (text, x, y, font = SMALL, role = "muted", textAlign = "left") => {
    Object.assign(context, { font, fillStyle: colour(role), textAlign });
    context.fillText(text, x, y, room);
  };
  context.fillStyle = colour("card");
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.scale(PICTURE_DENSITY, PICTURE_DENSITY);
  write(title, MARGIN, 32, "600 20px 'Source Serif', serif", "ink");
  write(subtitle, MARGIN, 52, "13px Inter, sans-serif");
  for (const layer of Object.values(map.layers)) {
    const { opacity, filter } = getComputedStyle(layer);
    Object.assign(context, { globalAlpha: opacity, filter });
    context.drawImage(layer, 0, HEAD, width, height);
  }
  Object.assign(context, { globalAlpha: 1, filter: "none" });

  const top = HEAD + height;
  const { scale } = map;
  if (scale) {
    write([scale.title, scale.unit].filter(Boolean).join(", "), MARGIN, top + 16, SMALL, "ink");
    context.fillStyle = gradient(context, scale.ramp, MARGIN, MARGIN + RAMP);
    context.fillRect(MARGIN, top + 23, RAMP, 8);
    for (const tick of scale.ticks()) {
      write(scale.tickFormat(tick), MARGIN + RAMP * scale.position(tick), top + 45, SMALL, "muted", "center");
    }
  }
  const ruler = map.ruler();
  write(ruler.label, width - MARGIN, top + 45, SMALL, "muted", "right");
  context.fillRect(width - MARGIN - ruler.pixels, top + 28, ruler.pixels, 2);
  lines.forEach((line, index) => write(line, MARGIN, top + LEGEND + LINE * (index + 0.5)));
  return canvas.convertToBlob();
}
