import { make } from "../dom.js";
import { drawSeries, isCurve } from "./overlays.js";

/** @param {string} name @param {(pen: CanvasRenderingContext2D) => void} draw on 18 by 14 pixels */
function entry(name, draw) {
  const canvas = make("canvas", { width: "36", height: "28" });
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  pen.scale(2, 2);
  draw(pen);
  return make("span", {}, canvas, name);
}

/**
 * Names the series and the flags that a figure really shows.
 * @param {Figure} figure @param {import("./picture.js").Picture | null} picture @param {import("./colours.js").Colours | null} colours
 * @param {Palette} palette
 */
export function legendOf(figure, picture, colours, palette) {
  const frame = { toX: (/** @type {number} */ x) => x, toY: (/** @type {number} */ y) => y, top: 0, height: 14 };
  const entries = figure.series
    .filter((series) => series.name && series.y.some((y) => y !== null))
    .map((series) =>
      entry(series.name, (pen) =>
        drawSeries(
          pen,
          frame,
          palette,
          { ...series, shift: null, ...(isCurve(series) ? { x: [1, 17], y: [7, 7] } : { x: [9], y: [7] }) },
          null,
          false,
        ),
      ),
    );

  const names = figure.colours?.names;
  if (names && picture && colours) {
    const present = names.map(() => false);
    picture.levels.forEach((level, cell) => {
      if (level) present[Math.round(picture.value(cell))] = true;
    });
    entries.push(
      ...names.flatMap((name, value) =>
        !present[value]
          ? []
          : entry(name, (pen) => {
              pen.fillStyle = colours.css(value);
              pen.fillRect(4, 1, 13, 12);
            }),
      ),
    );
  }
  return entries;
}
