import { box, choices } from "../dom.js";
import { Plot } from "../plot/plot.js";
import { modelVersion } from "./versions.js";

/**
 * The near-surface section: beside its statics and the stack with or without them, or beside its rays and its fit to the first breaks.
 * @param {import("../plot/zoom.js").Zoom} along @param {() => void} refresh
 */
export function staticsPanel(along, refresh) {
  const ground = new Plot("near-surface", "ground", { x: along });
  const statics = new Plot("statics", "statics", { x: along });
  const stack = new Plot("stack", "compared", { x: along });
  const rays = new Plot("rays", "rays", { x: along });
  const breaks = new Plot("first-breaks", "breaks", { x: along });
  const misfit = new Plot("misfit", "misfit", { x: along });
  const shown = choices({ all: "With statics", elevation: "Without", breaks: "First breaks" }, refresh);
  return {
    element: box(
      "across",
      box("down", ground.element, statics.element, rays.element),
      box("down", stack.element, breaks.element, misfit.element),
    ),
    controls: shown.element,
    plots: [ground, statics, stack, rays, breaks, misfit],
    /** @param {State} state */
    update(state) {
      const showsFit = shown.value === "breaks";
      for (const plot of [rays, breaks, misfit]) plot.element.hidden = !showsFit;
      for (const plot of [statics, stack]) plot.element.hidden = showsFit;
      for (const plot of showsFit ? [ground, rays, breaks, misfit] : [ground, statics]) plot.show({}, modelVersion(state));
      if (!showsFit) stack.show({ statics: shown.value }, modelVersion(state));
    },
  };
}
