import { toStep } from "../words.js";

/** The least of 1, 2, 5, 10, 20 and so on that is no smaller. @param {number} least */
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
}

/** @param {number} from @param {number} to @param {number} step */
function multiples(from, to, step) {
  const first = Math.ceil(from / step - 1e-9);
  const length = Math.floor(to / step + 1e-9) - first + 1;
  return Array.from({ length: length > 0 && length < 500 ? length : 0 }, (_, i) => (first + i) * step);
}

/** The crew's number at a place on the axis. @param {Ruler} ruler @param {number} place */
export function rulerValue({ at, values, whole }, place) {
  if (at.length === 1) return values[0];
  const exact = whole ? Math.min(Math.max(Math.round(place), at[0]), at[at.length - 1]) : place;
  const found = at.findIndex((corner) => corner >= exact);
  const i = Math.max(1, found < 0 ? at.length - 1 : found);
  return values[i - 1] + ((exact - at[i - 1]) * (values[i] - values[i - 1])) / (at[i] - at[i - 1]);
}

/** The same as the crew says it. @param {Ruler} ruler @param {number} place */
export const rulerNumber = (ruler, place) => Number(rulerValue(ruler, place).toFixed(ruler.decimals));

/**
 * Round numbers for the visible part of an axis, at least `room` pixels apart.
 * @param {{ruler?: Ruler | null}} axis @param {Span} span @param {number} pixels @param {number} room
 * @returns {{at: number, text: string}[]}
 */
export function ticksOf({ ruler }, [from, to], pixels, room) {
  const gap = ((to - from) * room) / pixels;
  if (!ruler) {
    let step = roundStep(gap);
    if (multiples(from, to, step).length < 2) step = roundStep(step / 2.6);
    return multiples(from, to, step).map((at) => ({ at, text: toStep(at, step) }));
  }

  const corners = [from, ...ruler.at.filter((at) => at > from && at < to), to].map((at, i, all) =>
    ruler.whole
      ? Math.min(Math.max(i === all.length - 1 ? Math.floor(at) : Math.ceil(at), ruler.at[0]), ruler.at[ruler.at.length - 1])
      : at,
  );
  const runs = corners
    .slice(1)
    .map((end, i) => ({ start: corners[i], end, first: rulerValue(ruler, corners[i]), last: rulerValue(ruler, end) }));
  const longest = runs.reduce((a, b) => (b.end - b.start > a.end - a.start ? b : a));
  const step = Math.max(1, roundStep(gap * (Math.abs((longest.last - longest.first) / (longest.end - longest.start)) || 1)));
  let places = runs
    .flatMap(({ start, end, first, last }) =>
      first === last
        ? []
        : multiples(Math.min(first, last), Math.max(first, last), step).map(
            (value) => start + ((value - first) * (end - start)) / (last - first),
          ),
    )
    .filter((at) => !ruler.whole || Math.abs(at - Math.round(at)) < 1e-6);

  // Numbers that jump about have no round values to find, so evenly spaced ones are named.
  if (new Set(places.map((at) => Math.round(rulerValue(ruler, at)))).size < 2)
    places = multiples(corners[0], corners[corners.length - 1], Math.max(ruler.whole ? 1 : 0, roundStep(0.75 * gap)));
  let previous = -Infinity;
  return places
    .sort((a, b) => a - b)
    .flatMap((at) => {
      if (at - previous < 0.7 * gap) return [];
      previous = at;
      return [{ at, text: String(rulerNumber(ruler, at)) }];
    });
}

/**
 * The names of a patch's receiver lines, each at its middle. Null where at most one is in view, whose stations can then be numbered.
 * @param {PlotAxis} axis @param {Span} span @param {number} most
 */
function lineTicks({ ruler }, [from, to], most) {
  const seen = ruler?.lines.filter((line) => line.to > from && line.from < to) ?? [];
  if (seen.length < 2) return null;
  const stride = Math.ceil(seen.length / Math.max(1, most));
  return seen
    .filter((_, i) => i % stride === 0)
    .map((line) => ({ at: (Math.max(from, line.from) + Math.min(to, line.to)) / 2, text: line.name }));
}

/** @param {{label: string, unit: string, ruler?: Ruler | null}} axis */
const titleOf = ({ label, unit, ruler }) => ruler?.label ?? (label && unit ? `${label} (${unit})` : label || unit);

/**
 * Falls back on the unit alone where the whole title has no room.
 * @param {CanvasRenderingContext2D} pen @param {{label: string, unit: string}} axis @param {number} x @param {Frame} frame
 */
function upright(pen, axis, x, frame) {
  pen.save();
  pen.translate(x, frame.top + frame.height / 2);
  pen.rotate(-Math.PI / 2);
  pen.textAlign = "center";
  pen.fillText(pen.measureText(titleOf(axis)).width < frame.height + 8 ? titleOf(axis) : axis.unit || axis.label, 0, 0);
  pen.restore();
}

/**
 * @param {CanvasRenderingContext2D} pen @param {Frame} frame @param {Palette} palette @param {PlotAxis} x @param {PlotAxis} y
 * @param {{xLabels: boolean, yLabels: boolean, grid: boolean}} show
 */
export function drawAxes(pen, frame, palette, x, y, show) {
  const { left, top, width, height } = frame;
  const bottom = top + height;
  const digits = Math.max(...frame.x.map((end) => Math.abs(x.ruler ? rulerValue(x.ruler, end) : end).toFixed(0).length), 3);
  pen.textBaseline = "middle";
  pen.textAlign = "center";
  const room = palette.em * (0.62 * digits + (width < 300 ? 0.8 : 2));
  const lines = lineTicks(x, frame.x, width / room);
  for (const tick of lines ?? ticksOf(x, frame.x, width, room)) {
    const at = Math.round(frame.toX(tick.at));
    pen.fillStyle = palette.grid;
    if (show.grid) pen.fillRect(at, top, 1, height);
    pen.fillStyle = palette.ink;
    pen.fillRect(at, bottom, 1, 4);
    const half = pen.measureText(tick.text).width / 2;
    if (show.xLabels && at > half && at + half < pen.canvas.clientWidth) pen.fillText(tick.text, at, bottom + palette.em);
  }
  pen.textAlign = "right";
  for (const tick of ticksOf(y, frame.y, height, Math.max(palette.em * 2.1, height / 14))) {
    const at = Math.round(frame.toY(tick.at));
    pen.fillStyle = palette.grid;
    if (show.grid) pen.fillRect(left, at, width, 1);
    pen.fillStyle = palette.ink;
    pen.fillRect(left - 4, at, 4, 1);
    if (show.yLabels) pen.fillText(tick.text, left - 6, Math.min(at + 1, pen.canvas.clientHeight - palette.em / 2));
  }
  pen.fillStyle = palette.muted;
  pen.textAlign = "center";
  if (show.xLabels) pen.fillText(lines ? "Receiver line" : titleOf(x), left + width / 2, bottom + 2.05 * palette.em);
  if (show.yLabels) upright(pen, y, 0.85 * palette.em, frame);
  pen.strokeStyle = palette.edge;
  pen.lineWidth = 1;
  pen.strokeRect(left - 0.5, top - 0.5, width + 1, height + 1);
}

/**
 * Beside the plot, or above one that is narrow.
 * @param {CanvasRenderingContext2D} pen @param {Frame} frame @param {Palette} palette @param {import("./colours.js").Colours} colours
 * @param {boolean} above
 */
export function drawColourBar(pen, frame, palette, colours, above) {
  const { min, max } = colours.scale;
  const [left, top, width, height] = above
    ? [frame.left, frame.top - 14, frame.width, 8]
    : [frame.left + frame.width + 8, frame.top, 11, frame.height];
  const ramp = above ? pen.createLinearGradient(left, 0, left + width, 0) : pen.createLinearGradient(0, top + height, 0, top);
  for (let i = 0; i <= 30; i++) ramp.addColorStop(i / 30, colours.css(min + (i / 30) * (max - min)));
  pen.fillStyle = ramp;
  pen.fillRect(left, top, width, height);
  pen.strokeStyle = palette.edge;
  pen.strokeRect(left - 0.5, top - 0.5, width + 1, height + 1);

  pen.fillStyle = palette.ink;
  pen.textAlign = "left";
  if (above) {
    const middle = top - 0.62 * palette.em;
    pen.fillText(toStep(min, (max - min) / 10), left, middle);
    pen.textAlign = "right";
    pen.fillText(toStep(max, (max - min) / 10), left + width, middle);
    pen.textAlign = "center";
    pen.fillStyle = palette.muted;
    pen.fillText(colours.scale.unit, left + width / 2, middle);
    return;
  }
  for (const tick of ticksOf({}, [min, max], height, Math.max(palette.em * 2, height / 12))) {
    if (colours.scale.whole && !Number.isInteger(tick.at)) continue;
    const text = colours.scale.whole ? String(tick.at) : tick.text;
    const at = Math.round(top + (height * (max - tick.at)) / (max - min));
    pen.fillRect(left + width, at, 3, 1);
    pen.fillText(text, left + width + 5, Math.min(at + 1, pen.canvas.clientHeight - palette.em / 2), 3 * palette.em);
  }
  pen.fillStyle = palette.muted;
  upright(pen, colours.scale, pen.canvas.clientWidth - 0.75 * palette.em, frame);
}
