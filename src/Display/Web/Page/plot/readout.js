import { amount, toStep } from "../words.js";
import { rulerNumber } from "./axes.js";
import { isCurve } from "./overlays.js";

/** A place on an axis in the crew's words. @param {PlotAxis} axis @param {number} value @param {number} step */
export function placeOn({ label, unit, ruler }, value, step) {
  if (!ruler) return `${label} ${amount(value, step, unit)}`.trim();
  const line = ruler.lines.find(({ from, to }) => value >= from && value < to);
  return `${ruler.label} ${rulerNumber(ruler, value)}${line ? ` of line ${line.name}` : ""}`;
}

/** A symbol is read if the finger is within so many pixels of it. One that stands among a map's bins must leave them room. */
const [NEAR, AMONG_BINS] = [12, 6];

/**
 * The station whose symbol is touched on a map, at its true place, since a line's symbols are drawn beside it. Of two symbols of one
 * station, the one drawn on top says more.
 * @param {Figure} figure @param {Frame} frame @param {Span} finger @param {boolean} isExact no finger gave it, but a link
 */
function stationAt(figure, frame, [x, y], isExact) {
  /** @type {{place: Span, words: string} | null} */
  let nearest = null;
  let miss = isExact ? 0.1 : NEAR;
  for (const series of figure.series) {
    const [right, down] = (isExact ? null : series.shift) ?? [0, 0];
    for (const [i, label] of series.labels?.entries() ?? []) {
      const [atX, atY] = [series.x[i], series.y[i]];
      if (atX === null || atY === null) continue;
      const distance = Math.hypot(frame.toX(atX) + right - frame.toX(x), frame.toY(atY) + down - frame.toY(y));
      if (distance > miss || (!series.shift && distance > AMONG_BINS)) continue;
      nearest = { place: [atX, atY], words: label ? `${series.name}, ${label}` : series.name };
      miss = distance;
    }
  }
  return nearest;
}

/**
 * What lies under a point of a plot.
 * @param {Figure} figure @param {import("./picture.js").Picture | null} picture @param {Frame} frame @param {Span} finger
 */
export function readoutAt(figure, picture, frame, finger, isExact = false) {
  const { colours } = figure;
  if (!figure.x || !figure.y) return "";
  const [xStep, yStep] = [(frame.x[1] - frame.x[0]) / frame.width, (frame.y[1] - frame.y[0]) / frame.height];
  const station = figure.equalScales ? stationAt(figure, frame, finger, isExact) : null;
  const [x, y] = station?.place ?? finger;
  const parts = [placeOn(figure.x, x, xStep)];
  if (figure.x.ruler?.decimals) parts[0] += ` (${amount(x, xStep, figure.x.unit)})`;
  if (colours) parts.push(placeOn(figure.y, y, yStep));

  /** @param {ColourScale} scale @param {number} value */
  const coloured = (scale, value) =>
    scale.names?.[Math.round(value)] ?? `${scale.label} ${amount(value, scale.whole ? 1 : (scale.max - scale.min) / 100, scale.unit)}`;
  const cell = picture?.cellAt(x, y) ?? -1;
  if (picture && colours && !Number.isNaN(picture.value(cell))) {
    parts.push(coloured(colours, picture.value(cell)));
    if (picture.sigma) parts.push(`± ${picture.sigma[cell] === 255 ? "over 25" : toStep(picture.sigma[cell] / 10, 0.1)}%`);
    const doubt = picture.doubts && picture.raster.doubtNames?.[picture.doubts[cell]];
    if (picture.confidence) parts.push(`confidence ${toStep(picture.confidence[cell] / 255, 0.01)}${doubt ? `, ${doubt}` : ""}`);
  }

  for (const series of figure.series) {
    if (figure.equalScales && series.labels) continue;

    // A curve is read where it crosses the axis that it runs along; a symbol, only if the finger is on it.
    const runsDown = isCurve(series) && figure.y.down && figure.x.label === "Velocity";
    const [right, down] = series.shift ?? [0, 0];
    let [nearest, miss] = [-1, isCurve(series) ? 30 : NEAR];
    series.x.forEach((atX, i) => {
      const atY = series.y[i];
      if (atX === null || atY === null) return;
      const [across, below] = [frame.toX(atX) + right - frame.toX(x), frame.toY(atY) + down - frame.toY(y)];
      const distance = figure.equalScales || series.style === "star" ? Math.hypot(across, below) : Math.abs(runsDown ? below : across);
      if (distance < miss) [nearest, miss] = [i, distance];
    });
    if (nearest < 0) continue;
    const [value, step, unit] = runsDown ? [series.x[nearest], xStep, figure.x.unit] : [series.y[nearest], yStep, figure.y.unit];
    if (series.values && colours) parts.push(coloured(colours, series.values[nearest]));
    else if (series.labels?.[nearest]) parts.push(`${series.name}, ${series.labels[nearest]}`);
    else if (figure.equalScales || series.style === "cross" || series.style === "star") parts.push(series.name);
    else parts.push(`${series.name || figure.title} ${amount(value, Number.isInteger(value) ? 1 : step, unit)}`);
  }

  if (station) parts.push(station.words);

  const within = (/** @type {Mark} */ { x0, x1, y0, y1 }) =>
    x >= x0 - xStep && x <= x1 + xStep && (y1 === null || (y >= (y0 ?? y) && y <= y1));
  if (!colours?.names) parts.push(...new Set(figure.marks.filter(within).map((mark) => mark.label)));
  return parts.join("  ·  ");
}
