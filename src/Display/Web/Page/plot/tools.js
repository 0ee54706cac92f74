// The strip under the plots: the readout, and zoom buttons for hands that cannot pinch. They work on the plot last touched.
import { box, button, byId, icon, make, setPressed, setText } from "../dom.js";

/** @typedef {import("./plot.js").Plot} Plot */

const HINT = "Touch a plot to read it. Drag to pan.";
const STEP = 2;

/** @type {Plot[]} */
let plots = [];
/** @type {Plot | undefined} */
let active;

/** The last touched may have left the screen with its pane. */
function target() {
  if (!active?.isVisible) activate(plots.find((plot) => plot.isVisible));
  return active;
}

/** @param {string} shape @param {string} direction @param {(factor: number) => void} zoom */
const pair = (shape, direction, zoom) =>
  box(
    "choices",
    button([icon(shape), "−"], () => zoom(1 / STEP), { "aria-label": `Zoom out ${direction}` }),
    button([icon(shape), "+"], () => zoom(STEP), { "aria-label": `Zoom in ${direction}` }),
  );

/** @param {boolean} on */
function setEnlarged(on) {
  for (const plot of plots) plot.element.classList.toggle("enlarged", on && plot === active);
  setPressed(enlarge, on);
}

const readout = make("output");
const enlarge = button([icon("enlarge")], () => target() && setEnlarged(enlarge.ariaPressed !== "true"), {
  "aria-label": "Enlarge",
  title: "Enlarge",
});
byId("tools").append(
  readout,
  pair("across", "across", (factor) => target()?.zoom(factor, 1)),
  pair("down", "down", (factor) => target()?.zoom(1, factor)),
  button("Fit", () => target()?.fit()),
  enlarge,
);
byId("view").addEventListener("click", (event) => {
  if (event.target instanceof Element && event.target.closest(".panes")) useTools(plots);
});

/** @param {Plot | undefined} plot */
export function activate(plot) {
  active = plot;
  for (const one of plots) one.element.classList.toggle("active", one === plot);
}

/** A plot that has left the screen must not go on filling the view, or the readout. @param {Plot} plot */
export function release(plot) {
  if (plot === active) useTools(plots);
}

/** @param {string} text */
export function showReadout(text) {
  setText(readout, text || HINT);
  readout.classList.toggle("quiet", !text);
}

/** @param {Plot[]} shown the plots of the view that has just opened */
export function useTools(shown) {
  setEnlarged(false);
  plots = shown;
  byId("tools").hidden = shown.length === 0;
  activate(undefined);
  showReadout("");
}
