import { box, make, setText } from "../dom.js";
import { follower } from "../link.js";
import { drawAxes, drawColourBar } from "./axes.js";
import { Colours, currentPalette } from "./colours.js";
import { addGestures } from "./gestures.js";
import { legendOf } from "./legend.js";
import { drawGuides, drawMarks, drawSeries } from "./overlays.js";
import { Picture } from "./picture.js";
import { readoutAt } from "./readout.js";
import { activate, release, showReadout } from "./tools.js";
import { Zoom } from "./zoom.js";

/**
 * @typedef {object} PlotOptions
 * @property {Zoom} [x] shared with other plots
 * @property {Zoom} [y]
 * @property {boolean} [noXLabels] the plot below it has them; so too for the plot on its left
 * @property {boolean} [noYLabels]
 * @property {boolean} [narrow] its colour bar goes above it
 * @property {(x: number, y: number) => void} [picked]
 */

/** One of the box's figures on a canvas. It asks again for what is visible whenever it is zoomed, resized or told of a change. */
export class Plot {
  /** @type {Figure | null} */
  figure = null;
  /** @type {Frame | null} */
  frame = null;
  /** While it is set, one finger draws, and it is given the stroke in the axes' units. @type {((stroke: Span[]) => void) | null} */
  drawn = null;
  /** @type {Span[] | null} */
  #stroke = null;
  /** @type {{x?: number | null, y?: number | null}} */
  #guides = {};
  /** @type {Picture | null} */
  #picture = null;
  /** @type {Colours | null} */
  #colours = null;
  /** @type {{params: Params, version: string} | null} */
  #wanted = null;
  /** The place last touched, in the axes' units. @type {Span | null} */
  #focus = null;
  /** A link gave that place, and no finger. */
  #isFocusExact = false;
  #canvas = make("canvas", { tabindex: "0", role: "img" });
  #title = make("h2");
  #note = make("span", { class: "note" });
  #legend = box("legend");
  #empty = box("nothing");
  #cursor = make("div", { class: "cursor", hidden: "" });
  #options;
  #follow;
  #pieces = 0;
  #timer = 0;
  #isPaintDue = false;

  /** @param {string} route @param {string} name its class, for the layout @param {PlotOptions} [options] */
  constructor(route, name, options = {}) {
    this.#options = options;
    this.x = options.x ?? new Zoom();
    this.y = options.y ?? new Zoom();
    this.x.plots.set(this, "x");
    this.y.plots.set(this, "y");
    this.element = make(
      "figure",
      { class: `plot ${name}${options.narrow ? " narrow" : ""}` },
      make("figcaption", {}, this.#title, this.#note, this.#legend),
      box("paper", this.#canvas, this.#cursor, this.#empty),
    );
    this.#follow = follower(
      `plots/${route}`,
      (figure) => this.#take(/** @type {Figure} */ (figure)),
      (cause) => {
        this.element.classList.add("failed");
        setText(this.#note, `Out of date: ${cause}`);
      },
    );
    addGestures(this.#canvas, this);
    new ResizeObserver(() => {
      if (!this.isVisible) release(this);
      this.moved();
    }).observe(this.#canvas);
  }

  get isVisible() {
    return this.#canvas.clientWidth > 0 && this.#canvas.clientHeight > 0;
  }

  /** @param {Params} params @param {string} version differs whenever the figure may */
  show(params, version) {
    this.#wanted = { params, version };
    if (this.#timer === 0) this.#fetch();
  }

  /** @param {{x?: number | null, y?: number | null}} guides */
  guide(guides) {
    if (guides.x === this.#guides.x && guides.y === this.#guides.y) return;
    this.#guides = guides;
    this.repaint();
  }

  activate() {
    activate(this);
  }

  fit() {
    this.x.set(null);
    this.y.set(null);
  }

  /** Shows a place as if it had been zoomed to and touched. @param {number} x @param {number} y @param {number} reach each way */
  select(x, y, reach) {
    this.#focus = [x, y];
    this.#isFocusExact = true;
    this.x.set([x - reach, x + reach]);
    this.y.set([y - reach, y + reach]);
    this.activate();
    this.#readFocus();
  }

  /** @param {number} right pixels @param {number} down */
  pan(right, down) {
    const { frame } = this;
    if (!frame) return;
    const [x, y] = [frame.fromX(0) - frame.fromX(right), frame.fromY(0) - frame.fromY(down)];
    this.#look([frame.x[0] + x, frame.x[1] + x], [frame.y[0] + y, frame.y[1] + y]);
  }

  /**
   * @param {number} across factors
   * @param {number} down
   * @param {Span} [pixel] what stays put: else the place last touched, or the middle
   */
  zoom(across, down, pixel) {
    const { frame } = this;
    if (!frame) return;
    const still = pixel ? [frame.fromX(pixel[0]), frame.fromY(pixel[1])] : this.#focus;
    const both = across === 1 ? down : across;
    const [x, y] = [frame.x, frame.y].map(([from, to], axis) => {
      const at = still && still[axis] >= from && still[axis] <= to ? still[axis] : (from + to) / 2;
      const factor = this.figure?.equalScales ? both : [across, down][axis];
      return /** @type {Span} */ ([at - (at - from) / factor, at + (to - at) / factor]);
    });
    this.#look(x, y);
  }

  /** @param {number} left pixels @param {number} top @param {boolean} chosen tapped, and not only passed over */
  point(left, top, chosen) {
    const { frame, figure } = this;
    if (!frame || !figure || left < frame.left || left > frame.left + frame.width || top < frame.top || top > frame.top + frame.height)
      return;
    const [x, y] = [frame.fromX(left), frame.fromY(top)];
    showReadout(readoutAt(figure, this.#picture, frame, [x, y]));
    if (!chosen) return;
    this.#focus = [x, y];
    this.#isFocusExact = false;
    this.repaint();
    this.#options.picked?.(x, y);
  }

  /** @param {Span | null} pixel null drops the stroke, as a second finger does */
  beginStroke(pixel) {
    const { frame } = this;
    const isInside = frame && pixel && pixel[0] >= frame.left && pixel[1] >= frame.top && pixel[1] <= frame.top + frame.height;
    this.#stroke = this.drawn && isInside ? [] : null;
    if (pixel) this.extendStroke(...pixel);
    this.repaint();
  }

  /** False where no stroke is being drawn, and so for the next. @param {number} left pixels @param {number} top */
  extendStroke(left, top) {
    const { frame } = this;
    if (!frame || !this.#stroke) return false;
    /** @param {number} value @param {Span} span */
    const within = (value, [from, to]) => Math.max(from, Math.min(value, to));
    this.#stroke.push([within(frame.fromX(left), frame.x), within(frame.fromY(top), frame.y)]);
    this.repaint();
    return true;
  }

  endStroke() {
    const stroke = this.#stroke;
    this.beginStroke(null);
    if (stroke) this.drawn?.(stroke);
    return stroke !== null;
  }

  /** The old picture follows at once, and the box is asked when the hand has come to rest. */
  moved() {
    this.element.classList.toggle("zoomed", this.x.span !== null || this.y.span !== null);
    this.frame = this.#layOut(currentPalette());
    this.repaint();
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => {
      this.#timer = 0;
      this.#fetch();
    }, 120);
  }

  restyle() {
    const palette = currentPalette();
    this.#colours = this.figure?.colours ? new Colours(this.figure.colours, palette.night) : null;
    this.#legend.replaceChildren(...(this.figure ? legendOf(this.figure, this.#picture, this.#colours, palette) : []));
    this.repaint();
  }

  repaint() {
    if (this.#isPaintDue) return;
    this.#isPaintDue = true;
    requestAnimationFrame(() => {
      this.#isPaintDue = false;
      this.#paint();
    });
  }

  /** @param {Span} x @param {Span} y */
  #look(x, y) {
    if (!this.figure?.equalScales) {
      this.x.move(x);
      this.y.move(y);
      return;
    }

    // A map shows more than its data on one axis, so only its middle is kept within them.
    const isWhole =
      x[1] - x[0] >= 0.999 * (this.x.whole[1] - this.x.whole[0]) && y[1] - y[0] >= 0.999 * (this.y.whole[1] - this.y.whole[0]);
    if (x[1] - x[0] < 1) return;
    for (const [zoom, [from, to]] of /** @type {const} */ ([
      [this.x, x],
      [this.y, y],
    ])) {
      const middle = Math.max(zoom.whole[0], Math.min((from + to) / 2, zoom.whole[1]));
      zoom.set(isWhole ? null : [middle - (to - from) / 2, middle + (to - from) / 2]);
    }
  }

  #fetch() {
    if (!this.#wanted || !this.isVisible) return;
    const room = this.#room(currentPalette());
    const pixels = (/** @type {number} */ length) => Math.max(16, Math.min(2048, Math.round(length)));
    const [x, y] = [this.x.span, this.y.span];
    this.#follow(
      { ...this.#wanted.params, width: pixels(room.width), height: pixels(room.height), x0: x?.[0], x1: x?.[1], y0: y?.[0], y1: y?.[1] },
      `${this.#wanted.version} ${this.#pieces}`,
    );
  }

  /** @param {Figure} figure */
  #take(figure) {
    this.figure = figure;
    this.#picture = figure.raster ? new Picture(figure.raster) : null;
    this.element.classList.remove("failed");
    this.#canvas.setAttribute("aria-label", figure.title);
    setText(this.#title, figure.title);
    setText(this.#note, figure.partial ? "reading the journal…" : (figure.note ?? ""));
    setText(this.#empty, figure.empty ?? "");
    this.#empty.hidden = figure.empty === null;
    this.restyle();

    // The readout must not go on giving the values of the figure before.
    this.frame = this.#layOut(currentPalette());
    this.#readFocus();
    for (const zoom of [this.x, this.y]) {
      if (figure.x && !figure.equalScales) zoom.settle();
      for (const plot of zoom.plots.keys()) plot.repaint();
    }
    if (figure.partial) {
      this.#pieces++;
      this.moved();
    }
  }

  #readFocus() {
    if (!this.#focus || !this.element.classList.contains("active")) return;
    showReadout(this.figure && this.frame ? readoutAt(this.figure, this.#picture, this.frame, this.#focus, this.#isFocusExact) : "");
  }

  /**
   * A neighbour's labels serve only while it is there and has something to show.
   * @param {Zoom} zoom
   * @param {"noXLabels" | "noYLabels"} option
   */
  #hasLabels(zoom, option) {
    return (
      !this.#options[option] || ![...zoom.plots.keys()].some((plot) => !plot.#options[option] && plot.isVisible && !plot.figure?.empty)
    );
  }

  /** In ems: room for the vertical axis's name and its longest number, which for a northing in feet has eight digits. */
  #mapMargin() {
    const axis = this.figure?.equalScales ? this.figure.y : null;
    if (!axis || axis.ruler) return 0;
    return 2.4 + 0.66 * Math.max(...[axis.min, axis.max].map((end) => end.toFixed(0).length));
  }

  /** But for a map's, the margins do not depend on the data, so that plots which share an axis line up. @param {Palette} palette */
  #room({ em }) {
    const { narrow } = this.#options;
    const left = Math.round(!this.#hasLabels(this.y, "noYLabels") ? 8 : em * Math.max(narrow ? 4 : 4.9, this.#mapMargin()));
    const top = Math.round(narrow ? em + 17 : em / 2);
    const right =
      narrow || (this.figure && this.x.plots.size === 1 && (!this.figure.colours || this.figure.colours.names))
        ? 10
        : Math.round(4.4 * em + 24);
    const bottom = !this.#hasLabels(this.x, "noXLabels") ? 7 : Math.round(2.8 * em);
    return { left, top, width: this.#canvas.clientWidth - left - right, height: this.#canvas.clientHeight - top - bottom };
  }

  /** @param {Palette} palette @returns {Frame | null} */
  #layOut(palette) {
    const { left, top, width, height } = this.#room(palette);
    if (!this.figure?.y || width < 10 || height < 10) return null;
    let [x, y] = [this.x.span ?? this.x.whole, this.y.span ?? this.y.whole];
    if (this.figure.equalScales) {
      const pixel = Math.max((x[1] - x[0]) / width, (y[1] - y[0]) / height);
      x = [(x[0] + x[1] - pixel * width) / 2, (x[0] + x[1] + pixel * width) / 2];
      y = [(y[0] + y[1] - pixel * height) / 2, (y[0] + y[1] + pixel * height) / 2];
    }
    const [upper, lower] = this.figure.y.down ? y : [y[1], y[0]];
    return {
      left,
      top,
      width,
      height,
      x,
      y,
      toX: (value) => left + (width * (value - x[0])) / (x[1] - x[0]),
      toY: (value) => top + (height * (value - upper)) / (lower - upper),
      fromX: (pixel) => x[0] + ((pixel - left) * (x[1] - x[0])) / width,
      fromY: (pixel) => upper + ((pixel - top) * (lower - upper)) / height,
    };
  }

  #paint() {
    if (!this.isVisible) return;
    const palette = currentPalette();
    const canvas = this.#canvas;
    canvas.width = Math.round(canvas.clientWidth * devicePixelRatio);
    canvas.height = Math.round(canvas.clientHeight * devicePixelRatio);
    const frame = (this.frame = this.#layOut(palette));
    const { figure } = this;
    const [picture, colours, focus] = [this.#picture, this.#colours, this.#focus];
    this.#cursor.hidden =
      !frame || !focus || focus[0] < frame.x[0] || focus[0] > frame.x[1] || focus[1] < frame.y[0] || focus[1] > frame.y[1];
    if (!frame || !figure?.x || !figure.y) return;
    if (focus) Object.assign(this.#cursor.style, { left: `${frame.toX(focus[0])}px`, top: `${frame.toY(focus[1])}px` });

    const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.font = palette.font;
    drawAxes(pen, frame, palette, figure.x, figure.y, {
      xLabels: this.#hasLabels(this.x, "noXLabels"),
      yLabels: this.#hasLabels(this.y, "noYLabels"),
      grid: !picture,
    });
    if (colours && !colours.scale.names && picture?.raster.style !== "wiggle")
      drawColourBar(pen, frame, palette, colours, !!this.#options.narrow);

    pen.beginPath();
    pen.rect(frame.left, frame.top, frame.width, frame.height);
    pen.clip();
    if (picture && colours) picture.draw(pen, frame, palette, colours);
    for (const series of figure.series)
      drawSeries(pen, frame, palette, series, colours, !!picture || (figure.equalScales && !series.shift));
    drawGuides(pen, frame, palette, this.#guides, this.#stroke ?? []);
    drawMarks(pen, frame, palette, figure.marks, !!picture);
  }
}
