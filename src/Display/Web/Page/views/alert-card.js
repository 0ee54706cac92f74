import { acting, ask, box, button, icon, make } from "../dom.js";
import { act } from "../link.js";
import { capital, queryOf } from "../words.js";
import { remedyButton } from "./corrections.js";

const STATES = { raised: "NEW", acknowledged: "Acknowledged", returned: "Back to normal", shelved: "Shelved", cleared: "Cleared" };

/** These are faults of single records, which stay as they are when the next ones are good. */
const OF_RECORDS = ["misfire", "timing", "position", "polarity", "contract"];

/** @param {Alert} alert */
function stateOf({ state, kind, leftBadRecord }) {
  if (leftBadRecord && state !== "shelved") return "Record still bad";
  return state === "returned" && OF_RECORDS.includes(kind) ? "Not recurring" : STATES[state];
}

/** @type {Record<string, number>} */
const SHELVES = { "15 minutes": 15, "1 hour": 60, "8 hours": 480 };

/** @param {{evidence: Evidence, id?: number}} what an alert, or an item to do */
export const evidenceLink = ({ id, evidence: { view, ...place } }) => `#${view}?${queryOf({ ...place, alert: id })}`;

/** What is wrong and what to do. Touching it goes to the evidence. @param {Alert} alert */
export function alertCard(alert) {
  return make(
    "article",
    { class: "alert", "data-severity": alert.severity, "data-state": alert.state, "data-kind": alert.kind },
    make(
      "a",
      { href: evidenceLink(alert) },
      make(
        "header",
        {},
        icon(alert.severity),
        make("b", {}, alert.severity),
        make("span", {}, capital(alert.kind)),
        make("span", { class: "state" }, stateOf(alert)),
        icon("after"),
      ),
      make("p", { class: "message" }, alert.message),
      make("p", { class: "action" }, alert.action),
    ),
    alert.remedy ? remedyButton(alert.remedy, { alert: alert.id }, () => act("acknowledge", { alert: alert.id, news: alert.news })) : null,
  );
}

/** The card with its history and its buttons. @param {Alert} alert */
export function fullAlertCard(alert) {
  const { id, state, news } = alert;
  const shelve = async () => {
    const choice = await ask({ title: "Shelve this alert for", detail: alert.message, ready: Object.keys(SHELVES) });
    if (choice) await act("shelve", { alert: id, minutes: SHELVES[choice], news });
  };
  const note = () =>
    ask({
      title: "Note",
      detail: alert.message,
      confirm: "Save",
      ready: ["Crew sent", "Will reshoot", "Known, accepted"],
      save: (text) => act("note", { alert: id, text }),
    });
  const card = alertCard(alert);
  card.classList.add("full");
  card.append(
    make(
      "div",
      {},
      card.querySelector(".remedy"),
      acting(
        box(
          "row",
          state === "raised" || state === "returned"
            ? button("Acknowledge", () => act("acknowledge", { alert: id, news }), { class: "main" })
            : null,
          state === "shelved" ? button("Take off shelf", () => act("shelve", { alert: id, minutes: 0 })) : null,
          state === "raised" || state === "acknowledged" ? button("Shelve", shelve) : null,
          button("Note", note),
        ),
      ),
      make(
        "ol",
        {},
        ...alert.history.map((event) =>
          make(
            "li",
            {},
            event.at ? `${new Date(event.at).toLocaleTimeString([], { hour: "2-digit", minute: "2-digit", hourCycle: "h23" })} ` : null,
            capital(event.what),
            event.atFfid === null ? null : ` at record ${event.atFfid}`,
            ...(!event.note ? [] : event.what === "note" ? [": ", make("q", {}, event.note)] : [`, ${event.note}`]),
          ),
        ),
      ),
    ),
  );
  return card;
}

/**
 * Fills a list, keeping the cards that have not changed, so that neither a touch nor the scroll position is lost to an update.
 * @param {HTMLElement} list
 * @param {Alert[]} alerts
 * @param {(alert: Alert) => HTMLElement} build
 * @param {Node | null} last what follows the cards
 */
export function showCards(list, alerts, build, last) {
  const held = new Map([...list.querySelectorAll("article")].map((card) => [keys.get(card), card]));
  const cards = alerts.map((alert) => {
    const key = JSON.stringify(alert);
    const card = held.get(key) ?? build(alert);
    keys.set(card, key);
    return card;
  });
  const wanted = new Set([...cards, ...(last ? [last] : [])]);
  for (const child of [...list.childNodes]) if (!wanted.has(child)) child.remove();
  [...wanted].forEach((child, i) => list.childNodes[i] === child || list.insertBefore(child, list.childNodes[i] ?? null));
}

/** @type {WeakMap<Element, string>} */
const keys = new WeakMap();
