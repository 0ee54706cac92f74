import { box, button, choices, menu, panes, setText } from "../dom.js";
import { rulerValue } from "../plot/axes.js";
import { Plot } from "../plot/plot.js";
import { Zoom } from "../plot/zoom.js";
import { queryOf } from "../words.js";
import { SHOT_ATTRIBUTES } from "./attributes.js";
import { lineVersion } from "./versions.js";

const RECENT = 150;

/** @param {() => void} refresh @returns {View} */
export function spreadView(refresh) {
  /** @type {Params} */
  let touched = {};
  const open = button("Open record", () => (location.hash = `shot?${queryOf(touched)}`), { disabled: "" });

  /** @param {PlotAxis | null | undefined} shots @param {number} position @param {Params} [trace] */
  const choose = (shots, position, trace = {}) => {
    if (!shots?.ruler) return;
    touched = { position: Math.max(1, Math.min(Math.round(position), Math.floor(shots.max))), ...trace };
    setText(open, `Open ${Math.round(rulerValue(shots.ruler, position))}`);
    open.disabled = false;
  };

  const records = new Zoom();
  /** @type {Plot} */
  const stripes = new Plot("spread", "stripes", {
    picked: (x, y) => {
      const across = stripes.figure?.x;
      choose(stripes.figure?.y, y, across?.unit ? { along: x } : across?.label === "Trace" ? { trace: Math.max(1, Math.round(x)) } : {});
    },
  });
  /** @type {Plot} */
  const attribute = new Plot("attribute", "attribute", { x: records, picked: (x) => choose(attribute.figure?.x, x) });
  /** @type {Plot} */
  const near = new Plot("near-traces", "near", { x: records, picked: (x) => choose(near.figure?.x, x) });
  const vibrators = new Plot("vibrators", "vibrators");
  const bars = new Plot("noise", "bars");
  const receivers = box("down receivers", stripes.element, bars.element);
  vibrators.element.hidden = bars.element.hidden = true;
  const colour = choices({ flag: "Flags", noise: "Noise", rms: "RMS" }, refresh);
  const fleet = menu(
    "Vibrator reports",
    [
      ["", "Vibrators off"],
      ["phase", "Average phase"],
      ["peak-phase", "Peak phase"],
      ["distortion", "Average distortion"],
      ["peak-distortion", "Peak distortion"],
      ["force", "Average force"],
      ["peak-force", "Peak force"],
      ["limits", "Limits broken"],
      ["stiffness", "Ground stiffness"],
      ["position", "Fleet position"],
    ],
    refresh,
  );
  const which = menu("Shot attribute", SHOT_ATTRIBUTES, refresh);
  const reach = choices({ recent: `Last ${RECENT}`, all: "All" }, () => {
    stripes.fit();
    refresh();
  });
  const shots = box("down", attribute.element, near.element);
  const pane = panes({ Receivers: [receivers, vibrators.element, colour.element, reach.element, fleet], Shots: [shots, which] });

  return {
    element: box(
      "view spread",
      box("bar", colour.element, reach.element, fleet, which, open, box("grow"), pane.element),
      box("across", receivers, vibrators.element, shots),
    ),
    plots: [stripes, bars, vibrators, attribute, near],
    update(state) {
      fleet.hidden = state.vibratorPoints === 0;
      const isFleet = !fleet.hidden && fleet.value !== "";
      reach.element.hidden = state.shots <= RECENT || isFleet;
      bars.element.hidden = colour.value !== "noise";
      bars.show({}, lineVersion(state));
      [receivers.hidden, colour.element.hidden, vibrators.element.hidden] = [isFleet, isFleet, !isFleet];
      if (isFleet) vibrators.show({ attribute: fleet.value }, `${state.run} ${state.revision}`);
      else stripes.show({ colour: colour.value, last: reach.value === "recent" ? RECENT : null }, lineVersion(state));
      attribute.show({ attribute: which.value }, lineVersion(state));
      near.show({}, lineVersion(state));
    },
    enter(params) {
      colour.set(params.get("show"));
      fleet.value = params.get("show")?.match(/^vibrators (.+)/)?.[1] ?? "";
      if (params.get("show") === "noise") which.value = "noise";
      stripes.fit();
      pane.show("Receivers");
    },
  };
}
