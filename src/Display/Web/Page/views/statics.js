import { box, choices } from "../dom.js";
import { Plot } from "../plot/plot.js";
import { modelVersion } from "./versions.js";

/**
 * The weathering, the statics, and the stack with or without them.
 * @param {import("../plot/zoom.js").Zoom} along @param {() => void} refresh
 */
export function staticsPanel(along, refresh) {
  const ground = new Plot("near-surface", "ground", { x: along });
  const statics = new Plot("statics", "statics", { x: along });
  const stack = new Plot("stack", "compared", { x: along });
  const used = choices({ all: "With statics", elevation: "Without" }, refresh);
  return {
    element: box("across", box("down", ground.element, statics.element), stack.element),
    controls: used.element,
    plots: [ground, statics, stack],
    /** @param {State} state */
    update(state) {
      ground.show({}, modelVersion(state));
      statics.show({}, modelVersion(state));
      stack.show({ statics: used.value }, modelVersion(state));
    },
  };
}
