// A source and a window on it: what one map shows. The page has one, and a second when a view is pinned.
import { drawsProgress, Remote } from "./remote.js";
import { hoursOf, slidingQuery, slotsOf } from "./view.js";

export class Pane {
  source = null;
  /** Why the source that was asked for is not here. */
  trouble = null;
  #opening = null;

  constructor(page) {
    this.page = page;
    this.spreads = new Remote(() => page.render());
  }

  get view() {
    return this.page.view;
  }

  get window() {
    return this.view;
  }

  get threshold() {
    return this.view.threshold ?? this.page.about.threshold;
  }

  /** Why there is nothing to show of this window, if the fit counts none of it. */
  get uncounted() {
    return this.source && !this.source.surface.counted(this.window) ? this.source.about.uncounted : null;
  }

  get loading() {
    return this.#opening !== null;
  }

  /** Take a source once it opens, unless another has been asked for since. Gives whether it did. */
  async take(opening) {
    this.#opening = opening;
    const { source = this.source, trouble = null } = await opening.then(
      (opened) => ({ source: opened }),
      ({ message }) => ({ trouble: message }),
    );
    if (this.#opening !== opening) return false;
    this.hold(source, trouble);
    return true;
  }

  hold(source, trouble = null) {
    this.#opening = null;
    Object.assign(this, { source, trouble });
    if (source && !source.places) source.named.then(() => this.page.render());
  }

  /** This window's uncertainty (0) or chance (1) by cell. One answer covers the whole slider. */
  spread(which) {
    const { source, window, threshold } = this;
    const { value, problem, fraction } = this.spreads.get(source.url("spread", { ...slidingQuery(window), threshold }));
    this.spreadStatus = problem ?? drawsProgress(fraction);
    return value ? source.surface.frame(value, which, window.slot) : null;
  }
}

export class PinnedPane extends Pane {
  get window() {
    const { days, hours } = this.view.pinned;
    return { days, ...slotsOf(hours ?? hoursOf(this.view, this.page.about), this.source.about) };
  }
}
