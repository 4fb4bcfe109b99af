// Numbers as they arrive from the server, and as people read them.

const SIGNIFICANT = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });
const TENTHS = new Intl.NumberFormat("en", { minimumFractionDigits: 1, maximumFractionDigits: 1 });
const WHOLE = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });

export const number = (value) => (Math.abs(value) >= 100 ? WHOLE : SIGNIFICANT).format(value);

/** A chance from a finite number of draws is never shown as certain. */
export function chance(share) {
  if (share > 0.99) return ">99%";
  return share < 0.01 ? "<1%" : percent(share);
}

/** Trailing zeros are kept, so that a column of them is even. */
export function inColumn(value) {
  if (value > 0 && value < 1e-4) return "<0.0001";
  return value >= 99.95 ? WHOLE.format(value) : value.toPrecision(value < 1 ? 2 : 3);
}

/** A ratio, such as "1.4×". */
export const times = (value) => `${number(Number(value.toPrecision(value < 10 ? 2 : 3)))}×`;

/** With one decimal, so that a column of them lines up. */
export const tenths = (value) => TENTHS.format(value);

export const percent = (share) => `${number(Number((100 * share).toPrecision(share < 1 ? 2 : 3)))}%`;

/** `units` is a scene's: feet and miles, or metres and km. */
export const area = (km2, { long_metres: long, square }) => `${number(km2 / (long / 1000) ** 2)} ${square}`;

export function unpack(text, Type = Float32Array) {
  const raw = atob(text);
  const bytes = new Uint8Array(raw.length);
  for (let i = 0; i < raw.length; i++) bytes[i] = raw.charCodeAt(i);
  return new Type(bytes.buffer);
}

/** The largest of 1, 2, 5, 10, 20 ... that is at most `limit`. */
export function roundBelow(limit) {
  const power = 10 ** Math.floor(Math.log10(limit));
  return power * ([5, 2].find((step) => step * power <= limit) ?? 1);
}
