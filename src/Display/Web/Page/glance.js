// The strip across the top of every view: what someone who looks up for two seconds needs.
import { box, button, byId, icon, make, meter, redraw, setText } from "./dom.js";
import { act } from "./link.js";
import { evidenceLink } from "./views/alert-card.js";
import { age, count } from "./words.js";

const LAMPS = /** @type {const} */ ([
  ["green", "well"],
  ["amber", "warning"],
  ["red", "alarm"],
]);
const lamps = LAMPS.map(([colour, shape]) => make("span", { class: `lamp ${colour}`, role: "img" }, icon(shape)));
const headline = make("strong");
const detail = make("small");
/** The alert that the strip names. @type {Alert | undefined} */
let named;
const acknowledge = button("Acknowledge", () => named && act("acknowledge", { alert: named.id, news: named.news }));
const link = make("a", { href: "#alerts", role: "status" }, headline, detail);
const verdict = box("verdict", box("lamps", ...lamps), link, acknowledge);
const lastShot = box("figure last");
const progress = box("figure progress");
const model = box("figure model");
acknowledge.hidden = true;
byId("glance").append(verdict, lastShot, progress, model);

/** @param {HTMLElement} element @param {string} name @param {string} value @param {number | null} [share] */
function showFigure(element, name, value, share = null) {
  redraw(element, [name, value, share], () => [make("small", {}, name), make("strong", {}, value), share === null ? null : meter(share)]);
}

/** @param {State} state */
export function showGlance(state) {
  LAMPS.forEach(([colour], i) => {
    lamps[i].dataset.state = state.lamps[colour];
    lamps[i].setAttribute("aria-label", `${colour} lamp ${state.lamps[colour]}`);
  });

  const calm = state.toDo > 0 ? "todo" : state.shots > 0 ? "well" : "waiting";
  const level = state.alarms > 0 ? "alarm" : state.warnings > 0 ? "warning" : calm;
  const words = {
    alarm: count(state.alarms, "alarm"),
    warning: count(state.warnings, "warning"),
    todo: `${state.toDo} to do`,
    well: "All well",
    waiting: "Ready",
  };

  // The list has what is new first, and then the gravest. A notice is named only while it is new and nothing graver is open.
  const isNew = (/** @type {Alert} */ alert) => alert.state !== "acknowledged";
  named = state.alerts.find((alert) => alert.severity !== "notice") ?? state.alerts.find(isNew);
  verdict.classList.toggle("named", named !== undefined);
  link.href = named ? evidenceLink(named) : level === "todo" ? "#todo" : "#alerts";
  verdict.dataset.level = level;

  // The strip is filled only while something is new, or a lens that stays open all day would hide the next warning.
  verdict.dataset.news = state.lamps.red === "flashing" ? "alarm" : state.lamps.amber === "flashing" ? "warning" : "";
  setText(headline, named?.message ?? words[level]);
  setText(
    detail,
    [
      named && level !== calm && words[level],
      state.unacknowledged > 0 ? `${state.unacknowledged} new` : state.alarms + state.warnings > 0 && "Acknowledged",
      level === "alarm" && state.warnings > 0 && count(state.warnings, "warning"),
      state.toDo > 0 && (named || level !== "todo") && words.todo,
      state.notices > 0 && count(state.notices, "notice"),
      state.shelved > 0 && `${state.shelved} shelved`,
      `Line ${state.line}`,
    ]
      .filter(Boolean)
      .join(" · "),
  );
  acknowledge.hidden = !named || !isNew(named);
  document.title = `${words[level]} · ${state.line} · fieldqc`;

  const since = state.secondsSinceLastShot;
  showFigure(
    lastShot,
    state.lastShot ? `Last record ${state.lastShot.ffid}` : "Last record",
    !state.lastShot ? "None yet" : since === null ? "Before restart" : `${age(since)} ago`,
  );
  const planned = state.plannedStations;
  const shots = state.stationsShot;
  showFigure(progress, "Stations shot", planned ? `${shots} / ${planned}` : `${shots}`, planned ? shots / planned : null);
  const behind = state.model?.shotsBehind;
  showFigure(model, "Velocity model", behind === undefined ? "None yet" : behind > 0 ? `${count(behind, "shot")} old` : "Up to date");
}
