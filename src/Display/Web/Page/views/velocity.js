import { acting, box, button, choices, make, menu, panes, setPressed, setText } from "../dom.js";
import { Plot } from "../plot/plot.js";
import { placeOn } from "../plot/readout.js";
import { Zoom } from "../plot/zoom.js";
import { numberIn } from "../words.js";
import { guidePanel } from "./guide.js";
import { staticsPanel } from "./statics.js";
import { lineVersion, modelVersion } from "./versions.js";
import { volumePanel } from "./volume.js";

/** @param {() => void} refresh @returns {View} */
export function velocityView(refresh) {
  /** Null follows the shooting. @type {number | null} */
  let place = null;
  /** @type {number | null} */
  let sliceTime = null;

  /** @param {number | null} along @param {number | null} time */
  const choose = (along, time) => {
    [place, sliceTime] = [along ?? place, time ?? sliceTime];
    refresh();
  };
  const along = new Zoom();
  const time = new Zoom();
  const section = new Plot("velocity", "section", { x: along, picked: (x) => choose(x, null) });
  const slice = new Plot("slice", "slice", { x: along, picked: (x) => choose(x, null) });
  const semblance = new Plot("semblance", "semblance", { y: time, narrow: true, picked: (_, y) => choose(null, y) });
  const before = new Plot("gather", "before", { y: time, narrow: true, noYLabels: true });
  const after = new Plot("gather", "after", { x: before.x, y: time, narrow: true, noYLabels: true });

  const quantities = { interval: "Interval", rms: "RMS", stacking: "Stacking", anomaly: "Anomaly" };
  const quantity = menu("Quantity", Object.entries(quantities), refresh);
  const domain = choices({ time: "Time", depth: "Depth", migrated: "Migrated" }, () => {
    section.y.set(null);
    refresh();
  });
  const slider = make("input", { type: "range", min: "0", step: "any", "aria-label": "Time of the semblance slice" });
  slider.addEventListener("input", () => choose(null, slider.valueAsNumber));
  const sliceControl = make("label", { class: "row" }, "Slice", slider);
  const where = make("span", { class: "place grow" });
  const follow = button(
    "Follow",
    () => {
      place = null;
      refresh();
    },
    { title: "Show the midpoint where the crew is shooting" },
  );

  const sections = box("down along", section.element, slice.element);
  const midpoint = box("across", semblance.element, before.element, after.element);
  const pane = panes({
    Model: [sections, section.element, quantity, domain.element],
    Slice: [sections, section.element, slice.element, sliceControl, follow],
    Gather: [midpoint, where, follow],
  });

  const statics = staticsPanel(along, refresh);
  const guide = guidePanel(along, choose, refresh);
  /** One that takes the model's place. @param {string} label */
  function panelButton(label) {
    const element = button(label, () => {
      for (const one of [showStatics, showGuide]) setPressed(one, one === element && one.ariaPressed !== "true");
      refresh();
    });
    return element;
  }
  const [showStatics, showGuide] = [panelButton("Statics"), acting(panelButton("Guide"))];
  guide.element.hidden = guide.controls.hidden = true;
  const velocities = box("across", sections, midpoint);
  const controls = [quantity, domain.element, sliceControl, where, follow, box("grow panes"), pane.element];
  statics.element.hidden = statics.controls.hidden = showStatics.hidden = true;
  const bar = box("bar", showStatics, showGuide, statics.controls, guide.controls, ...controls);
  const volume = volumePanel(refresh);
  volume.element.hidden = volume.controls.hidden = true;

  return {
    element: box("view velocity", bar, velocities, statics.element, guide.element, volume.controls, volume.element),
    plots: [section, slice, semblance, before, after, ...statics.plots, ...guide.plots, ...volume.plots],
    update(state) {
      volume.element.hidden = volume.controls.hidden = !state.isAreal;
      bar.hidden = state.isAreal;
      if (state.isAreal) {
        velocities.hidden = statics.element.hidden = guide.element.hidden = true;
        volume.update(state);
        return;
      }
      showStatics.hidden = !state.model?.hasStatics;
      const isStatics = !showStatics.hidden && showStatics.ariaPressed === "true";
      const isGuide = showGuide.ariaPressed === "true";
      for (const element of [velocities, ...controls]) element.hidden = isStatics || isGuide;
      guide.element.hidden = guide.controls.hidden = !isGuide;
      statics.element.hidden = statics.controls.hidden = !isStatics;
      statics.update(state);

      const at = place ?? state.place;
      const end = state.model?.endTime ?? 1;
      const seconds = Number(Math.max(0, Math.min(sliceTime ?? end / 2, end)).toPrecision(3));
      slider.max = `${end}`;
      slider.value = `${seconds}`;
      setPressed(follow, place === null);
      const axis = section.figure?.x;
      setText(where, at === null || !axis ? "" : `Midpoint: ${placeOn(axis, at, 1).toLowerCase()}`);

      section.show({ quantity: quantity.value, domain: domain.value }, lineVersion(state));
      slice.show({ time: seconds }, modelVersion(state));
      semblance.show({ along: at }, modelVersion(state));
      before.show({ along: at }, modelVersion(state));
      after.show({ along: at, nmo: true }, modelVersion(state));
      section.guide({ x: at, y: domain.value === "depth" ? null : seconds });
      slice.guide({ x: at });
      semblance.guide({ y: seconds });
      if (isGuide) guide.update(state, at, seconds);
    },
    enter(params) {
      volume.enter(params);
      place = numberIn(params, "along");
      quantity.value = Object.keys(quantities).find((name) => name === params.get("show")) ?? quantity.value;
      along.around(numberIn(params, "from"), numberIn(params, "to"));
      section.y.set(null);
      setPressed(showStatics, params.get("show") === "statics");
      setPressed(showGuide, params.get("show") === "guide");
      pane.show("Model");
    },
  };
}
