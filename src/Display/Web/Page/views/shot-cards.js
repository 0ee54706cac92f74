import { ask, box, button, facts, make } from "../dom.js";
import { act } from "../link.js";
import { amount, count } from "../words.js";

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

/** @param {ShotReport} shot @param {string} unit @param {() => void} hold stops following, so that an action can be undone on the spot */
export function shotCard(shot, unit, hold) {
  const rejected = shot.flags.includes("rejected");
  const charges = [...shot.flags, ...shot.suspicions];
  return box(
    "card record-facts",
    box(
      "row",
      box("grow", make("h2", {}, `Record ${shot.ffid}`), verdict(shot.flags, shot.isPlaced ? "accepted" : "waiting for its position")),
      button(rejected ? "Restore shot" : "Reject shot", () => {
        hold();
        return act("reject", { shot: shot.id, rejected: !rejected });
      }),
    ),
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
      button("Note", async () => {
        const text = await ask({ title: `Note on record ${shot.ffid}`, confirm: "Save", ready: ["Traffic", "Wind", "Poor hole"] });
        if (text) await act("note", { shot: shot.id, text });
      }),
    ),
  );
}

/** @param {ShotReport} shot @param {string} unit */
export function traceCard({ id, trace }, unit) {
  if (!trace) return box("card quiet", "Touch a trace to see its channel, or to reject it.");
  const rejected = trace.flags.includes("rejected");
  return box(
    "card trace-facts",
    box(
      "row",
      box("grow", make("h2", {}, `Channel ${trace.channel}`), verdict(trace.flags, "no fault")),
      button(rejected ? "Restore channel" : "Reject channel", () =>
        act("reject", { shot: id, channel: trace.channel, rejected: !rejected }),
      ),
    ),
    facts([
      ["Station", trace.station],
      ["Offset", amount(trace.offset, 0.1, unit)],
      ["First break", amount(trace.firstBreakMs, 0.1, "ms")],
    ]),
  );
}
