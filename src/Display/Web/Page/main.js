import { ask, box, button, byId, icon, make, setText } from "./dom.js";
import { showGlance } from "./glance.js";
import { finished, keepToken, listen, read } from "./link.js";
import { pastStrip } from "./past.js";
import { useTools } from "./plot/tools.js";
import { alertsView } from "./views/alerts.js";
import { coverageView } from "./views/coverage.js";
import { jobView, SETUP_LINK } from "./views/job.js";
import { modelsView } from "./views/models.js";
import { overview } from "./views/overview.js";
import { shotView } from "./views/shot.js";
import { spreadView } from "./views/spread.js";
import { toDoView } from "./views/todo.js";
import { velocityView } from "./views/velocity.js";
import { age, capital } from "./words.js";

/** @type {State | null} */
let state = null;
let current = "overview";
let visits = 0;

function refresh() {
  if (!state) return;
  showGlance(state);
  views.get(current)?.update(state);
}

const makeViews = () =>
  new Map(
    Object.entries({
      overview: overview(),
      shot: shotView(refresh),
      spread: spreadView(refresh),
      coverage: coverageView(refresh),
      velocity: velocityView(refresh),
      models: modelsView(refresh),
      todo: toDoView(),
      alerts: alertsView(refresh),
      ...(finished === null ? { job: jobView(refresh) } : {}),
    }),
  );
let views = makeViews();

function route() {
  // A fragment never leaves the browser, and it is taken out of the address so that a bookmark or a photograph does not hold it.
  if (location.hash.startsWith("#token=")) {
    keepToken(new URLSearchParams(location.hash.slice(1).replaceAll("+", "%2B").replaceAll("&", "%26")).get("token") ?? "");
    history.replaceState(null, "", "#overview");
  }
  const [name, query] = location.hash.slice(1).split("?");
  current = views.has(name) ? name : "overview";
  const view = /** @type {View} */ (views.get(current));
  for (const link of byId("rail").querySelectorAll("a")) link.ariaCurrent = link.hash === `#${current}` ? "page" : null;
  byId("view").replaceChildren(view.element);
  repeatAlert(view, new URLSearchParams(query).get("alert"));
  useTools(view.plots);
  if (query) view.enter?.(new URLSearchParams(query));
  refresh();
}

/** The evidence means little without the words that led to it. @param {View} view @param {string | null} id */
async function repeatAlert(view, id) {
  const asked = ++visits;
  /** @type {Alert | undefined} */
  const alert = id === null ? undefined : (await read("alerts", { id }).catch(() => null))?.alerts[0];
  if (!alert || asked !== visits) return;
  const banner = box(
    "row card repeated",
    icon(alert.severity),
    make("p", { class: "grow" }, make("b", {}, alert.message), ` ${alert.action}`),
    button("Read", () => ask({ title: alert.message, detail: alert.action, cancel: "Close" }), { class: "whole" }),
    button("Close", () => banner.remove()),
  );
  banner.dataset.severity = alert.severity;
  byId("view").prepend(banner);
}

const themeLabel = make("span");

/** @param {boolean} night */
function setTheme(night) {
  document.documentElement.dataset.theme = night ? "night" : "day";
  themeLabel.textContent = night ? "Day" : "Night";
  for (const view of views.values()) view.plots.forEach((plot) => plot.restyle());
}

byId("rail").append(
  ...[...views.keys()].map((name) => make("a", { href: `#${name}` }, icon(name), name === "todo" ? "To do" : capital(name))),
  button([icon("theme"), themeLabel], () => {
    const night = document.documentElement.dataset.theme !== "night";
    localStorage.setItem("theme", night ? "night" : "day");
    setTheme(night);
  }),
);
setTheme((localStorage.getItem("theme") ?? (matchMedia("(prefers-color-scheme: dark)").matches ? "night" : "day")) === "night");
if (finished !== null) document.body.append(pastStrip(finished));
addEventListener("hashchange", route);

// The view may have been moved on since a link was last followed, while the address stayed the same.
addEventListener("click", ({ target }) => {
  if (target instanceof Element && target.closest("a")?.hash === location.hash) route();
});
route();

listen(
  (heard) => {
    // The program was updated while the page stood open, and the page is part of it.
    if (state && state.build !== heard.build) location.reload();
    const isNewLine = state !== null && state.line !== heard.line;
    state = heard;
    byId("lost").hidden = true;
    if (isNewLine) {
      views = makeViews();

      // What a dialog asks about belongs to the last line. The set-up belongs to every line.
      for (const dialog of document.querySelectorAll("dialog")) dialog.close("");
      if (!location.hash.startsWith(SETUP_LINK)) history.replaceState(null, "", "#overview");
      route();
    }
    refresh();
  },
  (seconds) => {
    byId("lost").hidden = false;
    document.title = "No connection · fieldqc";
    setText(byId("lost-detail"), `Nothing heard for ${age(seconds)}, so this screen is out of date. It keeps trying by itself.`);
  },
);
