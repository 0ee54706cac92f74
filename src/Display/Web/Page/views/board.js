import { ask, box, button, card, facts, redraw, remark, toast } from "../dom.js";
import { needsKeyboard } from "../keyboard.js";
import { act, follower } from "../link.js";
import { capital } from "../words.js";

const THIS_DEVICE = "Use this device's time";

/** In the browser's time zone, as 2026-03-01 14:05. @param {string} time */
const local = (time) => new Date(time).toLocaleString("sv", { dateStyle: "short", timeStyle: "short" });

/** @param {string} typed */
function setClock(typed) {
  const parts = typed.match(/^(\d{4})\D(\d\d)\D(\d\d)\D+(\d\d)\D(\d\d)$/);
  const written = parts && `${parts.slice(1, 4).join("-")} ${parts.slice(4).join(":")}`;
  const time = typed === THIS_DEVICE ? new Date().toISOString() : written && new Date(written.replace(" ", "T")).toJSON();

  // A browser takes 30 February for a day in March.
  const isReal = time && (!written || local(time) === written);
  return isReal ? act("clock", { time }) : toast("That is not a date and a time like 2026-03-01 14.05.");
}

/** @param {string} now */
const askTime = (now) =>
  ask({
    title: "Date and time",
    detail: "Year, month, day, hour and minute, as in 2026-03-01 14.05.",
    confirm: "Set",
    value: local(now),
    ready: needsKeyboard() ? [] : [THIS_DEVICE],
    isNumeric: true,
    save: setClock,
  });

async function shutDown() {
  const detail = "Shots that arrive afterwards are not checked. To start it again, switch its power off and on.";
  if ((await ask({ title: "Shut the box down?", detail, ready: ["Shut it down"] })) && (await act("shut-down", {})))
    toast("Shutting down. Switch the power off once the panel has gone dark.");
}

/** @param {{name: string, state: string}[]} parts */
const states = (parts) => facts(parts.map(({ name, state }) => [name, capital(state)]));

/** The network, the clock and the power. @returns {JobPage} */
export function boardPage() {
  const [network, power] = [box("scroll"), box("scroll")];
  const follow = follower("board", (/** @type {BoardReport} */ { name, ports, dropBoxes, time, supply, isInstalled }) => {
    redraw(network, [name, ports, dropBoxes], () => [
      card(`Addresses of ${name}`, ports.length > 0 ? states(ports) : remark("The box has no network port.")),
      card("Drop boxes for the recorder", states(dropBoxes)),
    ]);
    redraw(power, [local(time), supply, isInstalled], () => [
      card("Clock", facts([["Now", local(time)]]), isInstalled ? button("Set the clock", () => askTime(time)) : null),
      card("Power", facts([["Supply", supply ?? "This board does not say"]]), isInstalled ? button("Shut down", shutDown) : null),
    ]);
  });
  return { element: box("across", network, power), update: (version) => follow({}, version) };
}
