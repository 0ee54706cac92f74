import { acting, ask, box, button, icon, make, redraw } from "../dom.js";
import { act, follower } from "../link.js";
import { count } from "../words.js";
import { evidenceLink } from "./alert-card.js";
import { lineVersion } from "./versions.js";

const KINDS = { reshoot: "Shoot again", hole: "Fill a hole", sensor: "Visit" };

/** @param {WorkItem} item */
function itemCard({ key, kind, message, waiver, evidence, station, x, y }) {
  const isInMessage = station === null && kind !== "hole";
  const waive = () =>
    ask({
      title: "Why is it waived?",
      detail: message,
      confirm: "Waive it",
      ready: ["No access", "Client agreed", "Mended"],
      save: (text) => act("waive", { key, text }),
    });
  return make(
    "article",
    { class: "card row work", "data-kind": kind, "data-state": waiver === null ? "open" : "waived" },
    make(
      "a",
      { class: "grow", href: evidenceLink({ evidence }) },
      make("b", {}, waiver === null ? KINDS[kind] : `Waived: ${waiver}`),
      make("p", {}, message),
      x === null || y === null || isInMessage ? null : make("p", { class: "quiet" }, `X ${x.toFixed(0)}, Y ${y.toFixed(0)}`),
    ),
    acting(waiver === null ? button("Waive", waive) : button("Put back", () => act("waive", { key, text: null }))),
  );
}

/** @param {string[]} rows */
function drawCode(rows) {
  const canvas = make("canvas", { width: `${rows.length}`, height: `${rows.length}`, role: "img", "aria-label": "QR code" });
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  rows.forEach((row, y) => [...row].forEach((cell, x) => cell === "1" && pen.fillRect(x, y, 1, 1)));
  return canvas;
}

/** @param {ToDoReport} list */
export function summaryOf({ shotsToFire, items }) {
  const open = (/** @type {string} */ kind) => items.filter((item) => item.waiver === null && item.kind === kind).length;
  const parts = [
    shotsToFire > 0 && `${count(shotsToFire, "shot")} to fire`,
    open("hole") > 0 && `${count(open("hole"), "hole")} to fill`,
    open("sensor") > 0 && `${count(open("sensor"), "sensor")} to visit`,
  ];
  return parts.filter(Boolean).join(", ");
}

/** @returns {View} */
export function toDoView() {
  const list = box("scroll");
  const phone = box("card phone");
  const follow = follower("to-do", (/** @type {ToDoReport} */ answer) =>
    redraw(list, answer, () => [
      summaryOf(answer) ? make("h2", { class: "card" }, summaryOf(answer)) : box("nothing card", icon("well"), "Nothing to do"),
      ...answer.items.map(itemCard),
    ]),
  );
  const followPhone = follower("phone", (/** @type {{link: string, rows: string[]} | null} */ code) =>
    redraw(phone, code, () => [
      make("h2", {}, "On a phone"),
      code && drawCode(code.rows),
      make("p", { class: "quiet" }, code?.link ?? "The box is not open to the truck's network. The installer can set [display] listen."),
    ]),
  );
  return {
    element: box("view todo", box("across", list, phone)),
    plots: [],
    update(state) {
      follow({}, lineVersion(state));
      followPhone({}, `${state.run} ${Math.floor(performance.now() / 30_000)}`);
    },
  };
}
