import { box, button, choices, facts, icon, make, menu, panes, redraw, setPressed } from "../dom.js";
import { act, follower } from "../link.js";
import { Plot } from "../plot/plot.js";
import { amount, count, numberIn } from "../words.js";
import { lineVersion } from "./versions.js";

/** @param {string} name @param {number[]} corners @returns {[string, string][]} */
const cuts = (name, corners) => [
  ["", `${name} off`],
  ...corners.map((hz) => /** @type {[string, string]} */ ([`${hz}`, `${name} ${hz} Hz`])),
];

/** @param {string[]} flags @param {string} otherwise */
const verdict = (flags, otherwise) =>
  make("p", { class: flags.length > 0 ? "flags" : "quiet" }, flags.length > 0 ? flags.join(", ") : otherwise);

/** @param {ShotReport} shot @param {string} unit */
function shotCard(shot, unit) {
  const rejected = shot.flags.includes("rejected");
  const charges = [...shot.flags, ...shot.suspicions];
  return box(
    "card record-facts",
    box(
      "row",
      box("grow", make("h2", {}, `Record ${shot.ffid}`), verdict(shot.flags, shot.isPlaced ? "accepted" : "waiting for its position")),
      button(rejected ? "Restore shot" : "Reject shot", () => act("reject", { shot: shot.id, rejected: !rejected })),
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
  );
}

/** @param {ShotReport} shot @param {string} unit */
function traceCard({ id, trace }, unit) {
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

/** @param {() => void} refresh @returns {View} */
export function shotView(refresh) {
  /** Which shot; with nothing set, the newest. @type {Params} */
  let which = {};
  /** @type {Params} */
  let whichTrace = {};
  /** @type {ShotReport | null} */
  let shown = null;
  let [shots, unit, version] = [0, "m", ""];

  /** @param {Params} params */
  const go = (params) => {
    which = params;
    refresh();
  };
  /** @param {number} by */
  const step = (by) => go({ position: Math.max(1, Math.min(shots, Number(which.position ?? shown?.position ?? shots) + by)) });

  // Touching a trace also stops following the newest shot, so that "Reject" cannot land on one that arrived meanwhile.
  const record = new Plot("shot", "record", {
    picked(x) {
      whichTrace = { trace: Math.max(1, Math.round(x)) };
      go(shown ? { shot: shown.id } : which);
    },
  });
  const spectrum = new Plot("spectrum", "spectrum");
  const auxiliaries = new Plot("auxiliaries", "auxiliaries");
  const showAuxiliaries = button("Aux", () => {
    setPressed(showAuxiliaries, showAuxiliaries.ariaPressed !== "true");
    refresh();
  });
  const before = button([icon("before")], () => step(-1), { "aria-label": "Previous shot" });
  const after = button([icon("after")], () => step(1), { "aria-label": "Next shot" });
  const newest = button("Newest", () => {
    whichTrace = {};
    go({});
  });
  const slider = make("input", { type: "range", min: "1", class: "grow", "aria-label": "Shot" });
  const ffid = make("input", { inputmode: "numeric", class: "ffid", "aria-label": "Record number" });
  slider.addEventListener("input", () => go({ position: slider.valueAsNumber }));
  ffid.addEventListener("change", () => {
    ffid.blur();
    go(/^-?\d{1,9}$/.test(ffid.value.trim()) ? { ffid: ffid.value.trim() } : which);
  });

  const style = choices({ density: "Density", wiggle: "Wiggle" }, refresh);
  const scaling = menu(
    "Scaling",
    [
      ["agc", "AGC"],
      ["agc 0.05", "AGC 50 ms"],
      ["agc 0.2", "AGC 200 ms"],
      ["agc 1", "AGC 1 s"],
      ["trace", "Trace balance"],
      ["true", "True amplitude"],
    ],
    refresh,
  );
  const gain = menu(
    "Gain",
    [30, 24, 18, 12, 6, 0, -6, -12].map((db) => [`${db}`, `Gain ${db > 0 ? "+" : ""}${db} dB`]),
    refresh,
  );
  const lowCut = menu("Low cut", cuts("Low cut", [5, 10, 15, 20, 30, 50, 100]), refresh);
  const highCut = menu("High cut", cuts("High cut", [30, 45, 60, 80, 120, 250, 500]), refresh);
  const breaks = button(
    "Breaks",
    () => {
      setPressed(breaks, breaks.ariaPressed !== "true");
      refresh();
    },
    { "aria-pressed": "true" },
  );
  gain.value = "0";

  const cards = box("scroll");
  const settings = box("settings", style.element, scaling, gain, lowCut, highCut, breaks);
  const side = box("down side", cards, spectrum.element);
  const follow = follower("shot", (/** @type {ShotReport | null} */ answer) => {
    shown = answer;
    showReport();
  });

  function showReport() {
    const shot = shown;
    redraw(cards, [shot, unit], () =>
      shot
        ? [shotCard(shot, unit), traceCard(shot, unit)]
        : [box("nothing card", shots === 0 ? "Waiting for the first shot." : `No such record among the line's ${count(shots, "shot")}.`)],
    );
    if (shot && document.activeElement !== ffid) ffid.value = `${shot.ffid}`;
    slider.max = `${Math.max(1, shots)}`;
    if (shot && which.position === undefined) slider.value = `${shot.position}`;
    else if (which.position !== undefined) slider.value = `${which.position}`;
    before.disabled = shots === 0 || shot?.position === 1;
    after.disabled = shots === 0 || shot?.position === shots;

    // The plots are asked for by the id in the report, so that the picture and the buttons always mean one shot.
    const [kind, window] = scaling.value.split(" ");
    const target = shot ? { shot: shot.id } : which;
    record.show(
      {
        ...target,
        style: style.value,
        scaling: kind,
        agc: window,
        gain: gain.value,
        lowCut: lowCut.value,
        highCut: highCut.value,
        breaks: breaks.ariaPressed,
      },
      version,
    );
    record.guide({ x: shot?.trace?.position });
    showAuxiliaries.hidden = !shot?.hasAuxiliaries;
    const isAux = !showAuxiliaries.hidden && showAuxiliaries.ariaPressed === "true";
    [record.element.hidden, auxiliaries.element.hidden] = [isAux, !isAux];
    if (isAux) auxiliaries.show(target, version);
    spectrum.show({ ...target, trace: shot?.trace?.position }, version);
  }

  const traces = [record.element, auxiliaries.element];
  auxiliaries.element.hidden = true;
  const pane = panes({ Record: [...traces, cards], Look: [...traces, settings], Spectrum: [spectrum.element] });
  return {
    element: box(
      "view shot",
      box("bar", before, ffid, after, slider, newest, showAuxiliaries, pane.element),
      settings,
      box("across", ...traces, side),
    ),
    plots: [record, auxiliaries, spectrum],
    update(state) {
      [shots, unit] = [state.shots, state.unit];
      version = lineVersion(state);
      setPressed(newest, Object.keys(which).length === 0);
      follow({ ...which, ...whichTrace }, lineVersion(state));
      if (shown || shots === 0) showReport();
    },
    enter(params) {
      const given = (/** @type {string[]} */ ...names) =>
        Object.fromEntries(names.map((name) => [name, numberIn(params, name)]).filter(([, value]) => value !== null));
      which = given("ffid", "position");
      whichTrace = given("trace", "channel", "along");
      setPressed(showAuxiliaries, params.get("show") === "auxiliaries");
      record.fit();
      pane.show("Record");
    },
  };
}
