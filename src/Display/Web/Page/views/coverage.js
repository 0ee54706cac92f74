import { box, choices, panes } from "../dom.js";
import { Plot } from "../plot/plot.js";
import { Zoom } from "../plot/zoom.js";
import { numberIn } from "../words.js";
import { alertCard, showCards } from "./alert-card.js";
import { lineVersion } from "./versions.js";

/** @param {() => void} refresh @returns {View} */
export function coverageView(refresh) {
  const along = new Zoom();
  const map = new Plot("map", "map");
  const fold = new Plot("fold", "fold", { x: along, noXLabels: true });
  const offsets = new Plot("offsets", "offsets", { x: along });
  const colour = choices({ fold: "Fold", plan: "Share of plan" }, refresh);
  const holes = box("scroll");
  const nothing = box("nothing card", "No holes");
  const side = box("down side", colour.element, holes);
  const top = box("across", map.element, side);
  const profiles = box("down", fold.element, offsets.element);
  const pane = panes({ "Map and holes": [top], "Fold and offsets": [profiles] });
  const bar = box("bar panes", pane.element);

  return {
    element: box("view coverage", bar, top, profiles),
    plots: [map, fold, offsets],
    update(state) {
      profiles.hidden = bar.hidden = state.isAreal;
      if (state.isAreal) pane.show("Map and holes");
      map.show({ colour: colour.value }, lineVersion(state));
      fold.show({}, lineVersion(state));
      offsets.show({}, lineVersion(state));
      const alerts = state.alerts.filter((alert) => alert.kind === "coverage");
      nothing.textContent = state.shots === 0 ? "Holes will be listed here." : "No coverage alert is open.";
      showCards(holes, alerts, alertCard, alerts.length === 0 ? nothing : null);
    },
    enter(params) {
      along.around(numberIn(params, "from"), numberIn(params, "to"));
      map.fit();
    },
  };
}
