import { acting, box, button, icon, make, redraw, setText } from "../dom.js";
import { act, follower } from "../link.js";
import { Plot } from "../plot/plot.js";
import { Zoom } from "../plot/zoom.js";
import { alertCard, showCards } from "./alert-card.js";
import { lineVersion } from "./versions.js";

/** @returns {View} */
export function overview() {
  const along = new Zoom();
  const time = new Zoom();
  const fold = new Plot("fold", "fold", { x: along, noXLabels: true });
  const velocity = new Plot("velocity", "section", { x: along, y: time, noXLabels: true });
  const stack = new Plot("stack", "stack", { x: along, y: time });
  const map = new Plot("map", "map");
  const shot = new Plot("shot", "record", { narrow: true });
  const list = box("scroll");
  const nothing = box("nothing card");
  const more = make("a", { href: "#alerts", class: "card" }, "More in the Alerts view");
  let news = 0;
  const acknowledge = button("Acknowledge", () => act("acknowledge", { news }), { class: "main acknowledge", disabled: "" });
  map.element.hidden = true;

  /** @type {string[]} */
  let intakes = [];
  const followJob = follower("job", (job) => (intakes = /** @type {JobReport} */ (job).box.intakes));

  return {
    element: box(
      "view overview",
      box(
        "across",
        box("down sections", fold.element, velocity.element, stack.element, map.element),
        shot.element,
        box("down news", list, acting(acknowledge)),
      ),
    ),
    plots: [velocity, stack, fold, map, shot],
    update(state) {
      for (const plot of [fold, velocity, stack]) plot.element.hidden = state.isAreal;
      map.element.hidden = !state.isAreal;
      for (const plot of [fold, stack, map]) plot.show({}, lineVersion(state));
      velocity.show({ quantity: "anomaly" }, lineVersion(state));
      shot.show({ breaks: false }, lineVersion(state));

      if (state.shots === 0) followJob({}, state.run);
      const waiting = `Waiting for the first shot${intakes.length > 0 ? ` from ${intakes.join(" or ")}` : ""}.`;
      redraw(nothing, [state.shots === 0 && waiting, state.toDo], () => {
        if (state.shots === 0) return [make("p", {}, waiting)];
        const mark = state.toDo > 0 ? make("a", { href: "#todo" }, `${state.toDo} on the to-do list`) : icon("well");
        return [mark, make("p", {}, "No open alerts")];
      });
      const open = state.alarms + state.warnings + state.notices;
      showCards(list, state.alerts, alertCard, open === 0 ? nothing : open > state.alerts.length ? more : null);
      news = state.news;
      acknowledge.disabled = state.unacknowledged === 0;
      setText(acknowledge, state.unacknowledged > 1 ? `Acknowledge all ${state.unacknowledged}` : "Acknowledge");
    },
  };
}
