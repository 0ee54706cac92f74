/** @typedef {import("./plot.js").Plot} Plot */

/** The visible part of an axis. Plots that share one pan and zoom together. */
export class Zoom {
  /** Null shows everything, and so grows with the line. @type {Span | null} */
  span = null;

  /** @type {Map<Plot, "x" | "y">} */
  plots = new Map();

  /** All the data of the plots on the screen. @returns {Span} */
  get whole() {
    const axes = [...this.plots].flatMap(([plot, axis]) => (plot.isVisible ? (plot.figure?.[axis] ?? []) : []));
    return axes.length > 0 ? [Math.min(...axes.map((axis) => axis.min)), Math.max(...axes.map((axis) => axis.max))] : [0, 1];
  }

  /** @param {Span | null} span */
  set(span) {
    this.span = span;
    for (const plot of this.plots.keys()) plot.moved();
  }

  /** Keeps within the data. @param {Span} span */
  move([from, to]) {
    const [min, max] = this.whole;
    const length = Math.max(to - from, (max - min) * 1e-5);
    const start = Math.max(min, Math.min(from, max - length));
    this.set(length >= (max - min) * 0.999 ? null : [start, start + length]);
  }

  /**
   * Shows a stretch with as much again on either side, or everything if none is given.
   * @param {number | null} from
   * @param {number | null} to
   */
  around(from, to) {
    const margin = from === null || to === null ? 0 : 1.5 * (to - from);
    this.set(from !== null && to !== null && margin > 0 ? [from - margin, to + margin] : null);
  }

  /** A link may name a stretch before the data's ends are known. */
  settle() {
    const [min, max] = this.whole;
    if (this.span && (this.span[0] < min - 1e-6 * (max - min) || this.span[1] > max + 1e-6 * (max - min))) this.move(this.span);
  }
}
