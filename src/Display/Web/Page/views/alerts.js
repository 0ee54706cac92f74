import { box, button, choices, setText } from "../dom.js";
import { follower } from "../link.js";
import { count } from "../words.js";
import { fullAlertCard, showCards } from "./alert-card.js";
import { lineVersion } from "./versions.js";

const PAGE = 50;

/** @type {Record<string, string>} */
const NONE = {
  open: "No open alerts.",
  shelved: "Nothing is on the shelf.",
  cleared: "No alert has cleared yet.",
  all: "No alert has been raised on this line.",
};

/** @param {() => void} refresh @returns {View} */
export function alertsView(refresh) {
  let limit = PAGE;
  const which = choices({ open: "Open", shelved: "Shelved", cleared: "Cleared", all: "All" }, () => {
    limit = PAGE;
    refresh();
  });
  const total = box("quiet");
  const list = box("scroll");
  const nothing = box("nothing card");
  const more = button("Show more", () => {
    limit += PAGE;
    refresh();
  });
  const follow = follower("alerts", (/** @type {{total: number, alerts: Alert[]}} */ answer, asked) => {
    setText(total, answer.total === 0 ? "" : `${count(answer.total, "alert")}. Touch one to see its evidence.`);
    setText(nothing, NONE[String(asked.which)]);
    showCards(list, answer.alerts, fullAlertCard, answer.total === 0 ? nothing : answer.total > answer.alerts.length ? more : null);
  });

  return {
    element: box("view alerts", box("bar", which.element, total), list),
    plots: [],
    update: (state) => follow({ which: which.value, limit }, lineVersion(state)),
  };
}
