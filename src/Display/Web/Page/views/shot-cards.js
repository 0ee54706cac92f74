import { acting, ask, box, button, facts, make } from "../dom.js";
import { act } from "../link.js";
import { amount, count } from "../words.js";
import { askNumbers, correct, correctionRow, remedyButton } from "./corrections.js";

/** @param {ShotReport} shot @param {string} unit */
const headerFacts = ({ headers, traces, station }, unit) =>
  !headers
    ? make("p", {}, "The headers cannot be read from the job folder.")
    : facts([
        ["Sample interval", `${+headers.sampleIntervalMs.toPrecision(6)} ms`],
        ["Length", `${+((headers.samples * headers.sampleIntervalMs) / 1000).toPrecision(6)} s, ${headers.samples} samples`],
        ["First sample at", amount(headers.delayMs, 0.1, "ms")],
        ["Traces", `${traces}${headers.auxiliaries > 0 ? ` and ${headers.auxiliaries} auxiliary` : ""}`],
        ["Source line", headers.line || null],
        ["Source station", station],
        ["Source X", amount(headers.x, 0.1, unit)],
        ["Source Y", amount(headers.y, 0.1, unit)],
        ["Elevation", amount(headers.elevation, 0.1, unit)],
        ["Depth", amount(headers.depth, 0.1, unit)],
      ]);

/** @param {string[]} flags @param {string} otherwise */
const verdict = (flags, otherwise) =>
  make("p", { class: flags.length > 0 ? "flags" : "quiet" }, flags.length > 0 ? flags.join(", ") : otherwise);

/** @param {ShotReport} shot @param {string} unit @param {() => void} draw */
async function askCorrection({ id, ffid, flags, headers }, unit, draw) {
  /** @type {Record<string, () => unknown>} */
  const ways = {
    "Shift times"() {
      const detail = "It is added to the recorded times, in place of any earlier shift. A late record takes a negative one.";
      return askNumbers({ title: `Shift of record ${ffid} (ms)`, detail, confirm: "Shift" }, 1, ([timeShiftMs]) =>
        correct({ shot: id, timeShiftMs }),
      );
    },
    "Move source"() {
      const value = headers?.x == null ? "" : `${headers.x.toFixed(1)} ${headers.y?.toFixed(1)}`;
      return askNumbers({ title: `X and Y of record ${ffid}'s source (${unit})`, value, confirm: "Move" }, 2, (source) =>
        correct({ shot: id, source }),
      );
    },
    "Draw breaks": draw,
    "Mark as test": () =>
      ask({
        title: `What does record ${ffid} test?`,
        detail: "Such as the charge or the sweep.",
        confirm: "Mark it",
        save: (label) => correct({ shot: id, as: "test", label }),
      }),
    ...(flags.includes("test") ? { "Use as production": () => correct({ shot: id, as: "production" }) } : {}),
  };
  const choice = await ask({ title: `Correct record ${ffid}`, ready: Object.keys(ways) });
  if (choice) await ways[choice]();
}

/**
 * @param {ShotReport} shot @param {string} unit
 * @param {() => void} hold stops following, so that an action can be undone on the spot
 * @param {() => void} draw lets a finger draw first breaks on the record
 */
export function shotCard(shot, unit, hold, draw) {
  const remedy = shot.remedy ? remedyButton(shot.remedy, { shot: shot.id, adopt: true }, hold) : null;
  const rejected = shot.flags.includes("rejected");
  const charges = [...shot.flags, ...shot.suspicions];
  const reject = () => {
    hold();
    return act("reject", { shot: shot.id, rejected: !rejected });
  };
  const overrule = () => {
    hold();
    return askCorrection(shot, unit, draw);
  };
  const note = () =>
    ask({
      title: `Note on record ${shot.ffid}`,
      confirm: "Save",
      ready: ["Traffic", "Wind", "Poor hole"],
      save: (text) => act("note", { shot: shot.id, text }),
    });
  return box(
    "card record-facts",
    box(
      "row",
      box("grow", make("h2", {}, `Record ${shot.ffid}`), verdict(shot.flags, shot.isPlaced ? "accepted" : "waiting for its position")),
      acting(button(rejected ? "Restore shot" : "Reject shot", reject)),
    ),
    remedy,
    facts([
      ["Station", shot.station],
      ["Traces", shot.flaggedTraces > 0 ? `${shot.traces}, ${shot.flaggedTraces} flagged` : `${shot.traces}`],
      ["Strength", amount(shot.strength === null ? null : 100 * shot.strength, 1, "% of usual")],
      ["Signal", [amount(shot.signalToNoiseDb, 1, "dB S/N"), amount(shot.dominantHz, 1, "Hz")].filter(Boolean).join(", ") || null],
      ["Late by", charges.includes("timing") ? amount(shot.timeShiftMs, 0.1, "ms") : null],
      ["Off by", charges.includes("position") ? amount(shot.sourceError, 0.1, unit) : null],
      ["Stack of", shot.repeats > 1 ? count(shot.repeats, "record") : null],
      ["Pilot", shot.pilot],
      ["Time break", amount(shot.timeBreakMs, 0.1, "ms")],
      ["Uphole", amount(shot.upholeMs, 0.1, "ms")],
      ["Time", shot.recordedAt?.slice(0, 19).replace("T", " ") ?? null],
      ["From", shot.origin],
    ]),
    ...shot.notes.map((text) => make("q", {}, text)),
    box(
      "row",
      button("Headers", () => ask({ title: `Headers of record ${shot.ffid}`, content: headerFacts(shot, unit), cancel: "Close" })),
      acting(button("Correct", overrule)),
      acting(button("Note", note)),
    ),
    ...shot.corrections.map((made) => correctionRow(made, { shot: shot.id })),
  );
}

/** @param {ShotReport} shot @param {string} unit */
export function traceCard({ id, trace }, unit) {
  if (!trace) return box("card quiet", "Touch a trace to see its channel.");
  const rejected = trace.flags.includes("rejected");
  const reject = () => act("reject", { shot: id, channel: trace.channel, rejected: !rejected });
  const removeBreak = () => correct({ shot: id, picks: [{ channel: trace.channel, timeS: null }] });
  return box(
    "card trace-facts",
    box(
      "row",
      box("grow", make("h2", {}, `Channel ${trace.channel}`), verdict(trace.flags, "no fault")),
      acting(button(rejected ? "Restore channel" : "Reject channel", reject)),
    ),
    facts([
      ["Station", trace.station],
      ["Offset", amount(trace.offset, 0.1, unit)],
      ["First break", amount(trace.firstBreakMs, 0.1, "ms")],
    ]),
    trace.firstBreakMs === null ? null : acting(button("Remove first break", removeBreak)),
  );
}
