// Numbers as they arrive from the server, and as people read them.

const SIGNIFICANT = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });
const WHOLE = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });

export const number = (value) => (Math.abs(value) >= 100 ? WHOLE : SIGNIFICANT).format(value);

/** A chance from a finite number of draws is never shown as certain. */
export function chance(share) {
  if (share > 0.99) return ">99%";
  return share < 0.01 ? "<1%" : percent(share);
}

export const percent = (share) => `${number(Number((100 * share).toPrecision(share < 1 ? 2 : 3)))}%`;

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
