import { box, button, choices, menu, panes } from "../dom.js";
import { Plot } from "../plot/plot.js";
import { Zoom } from "../plot/zoom.js";
import { numberIn } from "../words.js";
import { alertCard, showCards } from "./alert-card.js";
import { SHOT_ATTRIBUTES } from "./attributes.js";
import { lineVersion } from "./versions.js";

/** @type {[string, string][]} */
const COLOURS = [
  ...Object.entries({ fold: "Fold", plan: "Share of plan", near: "Nearest offset", far: "Farthest offset", gap: "Largest offset gap" }),
  ...SHOT_ATTRIBUTES,
  ...Object.entries({ elevation: "Receiver elevation", statics: "Receiver static" }),
];

/** @param {() => void} refresh @returns {View} */
export function coverageView(refresh) {
  const along = new Zoom();
  /** The place touched on a patch. @type {{x?: number, y?: number}} */
  let place = {};
  const map = new Plot("map", "map", { picked: (x, y) => choose({ x, y }) });
  /** @param {typeof place} chosen */
  function choose(chosen) {
    place = chosen;
    refresh();
  }
  const azimuths = new Plot("azimuths", "azimuths");
  const counts = new Plot("offset-counts", "counts");
  const reach = choices({ 0: "Bin", 4: "9 × 9 bins" }, refresh);
  const bin = box(
    "down bin",
    box(
      "row",
      reach.element,
      box("grow"),
      button("Close", () => choose({})),
    ),
    azimuths.element,
    counts.element,
  );
  bin.hidden = true;
  const fold = new Plot("fold", "fold", { x: along, noXLabels: true });
  const offsets = new Plot("offsets", "offsets", { x: along });
  const colour = menu("Colour", COLOURS, refresh);
  const holes = box("scroll");
  const nothing = box("nothing card", "No holes");
  const side = box("down side", colour, holes);
  const top = box("across", map.element, bin, side);
  const profiles = box("down", fold.element, offsets.element);
  const pane = panes({ "Map and holes": [top], "Fold and offsets": [profiles] });
  const bar = box("bar panes", pane.element);

  return {
    element: box("view coverage", bar, top, profiles),
    plots: [map, fold, offsets, azimuths, counts],
    update(state) {
      profiles.hidden = bar.hidden = state.isAreal;
      bin.hidden = !state.isAreal || place.x === undefined;
      if (state.isAreal) pane.show("Map and holes");
      map.show({ colour: colour.value }, lineVersion(state));
      for (const plot of [azimuths, counts]) plot.show({ ...place, reach: reach.value }, lineVersion(state));
      fold.show({}, lineVersion(state));
      offsets.show({}, lineVersion(state));
      const alerts = state.alerts.filter((alert) => alert.kind === "coverage");
      nothing.textContent = state.shots === 0 ? "Holes will be listed here." : "No coverage alert is open.";
      showCards(holes, alerts, alertCard, alerts.length === 0 ? nothing : null);
    },
    enter(params) {
      along.around(numberIn(params, "from"), numberIn(params, "to"));
      const [x, y, around] = [numberIn(params, "x"), numberIn(params, "y"), numberIn(params, "reach")];
      place = {};
      pane.show("Map and holes");
      if (x === null || y === null || around === null) map.fit();
      else map.select(x, y, around);
    },
  };
}
