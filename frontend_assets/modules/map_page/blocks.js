// A fit's blocks and corners: see pages/map/blocks.py. Each has fixed shares of its cells.
import { BlockLayer } from "../canvas/blocks.js";
import { project } from "../canvas/camera.js";
import { unpack } from "../numbers.js";

/** Metres a pixel, within which the map shows blocks in place of squares. */
export const CLOSE = 8;

export class Blocks {
  #layer = null;

  constructor(given) {
    const { names, suspects, caution, hourRange } = (this.given = given);
    Object.assign(this, { names, suspects, caution, hourRange });
    const whole = (key) => unpack(given[key], Int32Array);
    [this.cell, this.block, this.recordedBlock, this.recordedTime] = ["pieceCell", "pieceBlock", "recordedBlock", "recordedTime"].map(whole);
    this.on = whole("on");
    [this.share, this.lonlat] = [unpack(given.pieceShare), unpack(given.lonlat)];
    this.numbers = new Map(names.map((name, block) => [name, block]));
    this.districts = new Map(Object.entries(given.districts).map(([name, blocks]) => [name, unpack(blocks, Int32Array)]));
  }

  get layer() {
    return (this.#layer ??= new BlockLayer(this.given));
  }

  point(block) {
    return project(this.lonlat.subarray(2 * block, 2 * block + 2));
  }

  onStreet(name) {
    const street = this.given.streets.indexOf(name);
    return Array.from(this.on.filter((_, at) => at % 2 === 0 && this.on[at + 1] === street));
  }

  /** The lines of the block or the street that a view has chosen. */
  chosen({ block = null, street = null }) {
    if (block !== null) return this.layer.lines([this.numbers.get(block)]);
    return street === null ? [] : this.layer.lines(this.onStreet(street));
  }

  /** Each block's part of the cells' counts. */
  expected(byCell) {
    const { cell, block, share } = this;
    const counts = new Float64Array(this.names.length);
    for (let piece = 0; piece < cell.length; piece++) counts[block[piece]] += share[piece] * byCell[cell[piece]];
    return counts;
  }

  /** Each block's incidents in a window. One with no time counts only for whole days. */
  recorded({ days, slot, span }, slots) {
    const counted = new Uint8Array(7 * slots + 7);
    for (const day of days) {
      counted[6 - day] = span === slots;
      for (let step = slot; step < slot + span; step++) counted[7 + 7 * (step % slots) + ((day + Math.floor(step / slots)) % 7)] = 1;
    }
    const { recordedBlock, recordedTime } = this;
    const counts = new Float64Array(this.names.length);
    for (let at = 0; at < recordedTime.length; at++) counts[recordedBlock[at]] += counted[7 + recordedTime[at]];
    return counts;
  }
}
