import { acting, box, button, choices, make, panes, setPressed } from "../dom.js";
import { Plot } from "../plot/plot.js";
import { Zoom } from "../plot/zoom.js";
import { numberIn } from "../words.js";
import { correct } from "./corrections.js";
import { lineVersion, modelVersion } from "./versions.js";

/**
 * A patch's model and stack: a time slice, and the inline or crossline through the place touched on it.
 * @param {() => void} refresh
 */
export function volumePanel(refresh) {
  /** Null follows the shooting. @type {[number, number] | null} */
  let place = null;
  /** @type {number | null} */
  let sliceTime = null;

  /** @param {[number, number] | null} at @param {number | null} seconds */
  const choose = (at, seconds) => {
    [place, sliceTime] = [at, seconds];
    refresh();
  };
  const [along, time] = [new Zoom(), new Zoom()];
  /** @param {number} _ @param {number} seconds */
  const picked = (_, seconds) => choose(place, seconds);
  const slice = new Plot("time-slice", "plan", { picked: (x, y) => choose([x, y], sliceTime) });
  const model = new Plot("section", "cut", { x: along, y: time, noXLabels: true, picked });
  const stack = new Plot("section", "cut", { x: along, y: time, picked });
  const semblance = new Plot("cell-semblance", "cell", {
    y: time,
    narrow: true,
    picked: (x, y) => (isPicking() ? pick(x, y) : picked(x, y)),
  });

  /** Where the semblance is shown. @type {(number | null)[]} */
  let shown = [];
  const isPicking = () => picking.ariaPressed === "true";
  const picking = button("Pick", () => setPressed(picking, !isPicking()), { title: "A touch on the semblance gives a velocity" });
  /** @param {number} speed @param {number} seconds */
  const pick = (speed, seconds) => correct({ velocity: { along: shown[0], across: shown[1], timeS: seconds, speed: Math.round(speed) } });

  const quantity = choices({ anomaly: "Anomaly", interval: "Interval", stacking: "Stacking", stack: "Stack" }, refresh);
  const direction = choices({ inline: "Inline", crossline: "Crossline" }, () => {
    along.set(null);
    refresh();
  });
  const slider = make("input", { type: "range", min: "0", step: "any", "aria-label": "Time of the slice" });
  slider.addEventListener("input", () => choose(place, slider.valueAsNumber));
  const follow = button("Follow", () => choose(null, sliceTime), { title: "Show the place where the crew is shooting" });

  const timeControl = make("label", { class: "row" }, "Time", slider);
  const cuts = box("down", model.element, stack.element);
  const pane = panes({
    Slice: [slice.element, quantity.element, timeControl],
    Sections: [cuts, quantity.element, direction.element],
    Semblance: [semblance.element, picking],
  });

  return {
    element: box("across volume", slice.element, cuts, semblance.element),
    controls: box("bar", quantity.element, direction.element, timeControl, box("grow"), acting(picking), follow, pane.element),
    plots: [slice, model, stack, semblance],
    /** @param {State} state */
    update(state) {
      const [x, y] = place ?? [state.place, state.placeAcross];
      shown = [x, y];
      const end = state.model?.endTime ?? 1;
      const seconds = Number(Math.max(0, Math.min(sliceTime ?? end / 3, end)).toPrecision(3));
      slider.max = `${end}`;
      slider.value = `${seconds}`;
      setPressed(follow, place === null);

      const cut = { along: x, across: y, direction: direction.value };
      slice.show({ quantity: quantity.value, time: seconds }, lineVersion(state));
      model.show({ ...cut, quantity: quantity.value === "stack" ? "interval" : quantity.value }, lineVersion(state));
      stack.show({ ...cut, quantity: "stack" }, modelVersion(state));
      semblance.show({ along: x, across: y }, `${modelVersion(state)} ${state.edits}`);
      slice.guide({ x, y });
      for (const plot of [model, stack]) plot.guide({ x: direction.value === "inline" ? x : y, y: seconds });
      semblance.guide({ y: seconds });
    },
    /** @param {URLSearchParams} params */
    enter(params) {
      const [x, y] = [numberIn(params, "along"), numberIn(params, "across")];
      [place, sliceTime] = [x === null || y === null ? null : [x, y], numberIn(params, "time")];
      quantity.set(params.get("show"));
      pane.show("Slice");
    },
  };
}
