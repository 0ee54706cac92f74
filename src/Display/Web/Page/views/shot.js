import { ask, box, button, choices, icon, make, menu, panes, redraw, setPressed, setText, toast, toggle } from "../dom.js";
import { follower } from "../link.js";
import { Plot } from "../plot/plot.js";
import { count, numberIn } from "../words.js";
import { correct } from "./corrections.js";
import { shotCard, traceCard } from "./shot-cards.js";
import { testsPanel } from "./tests.js";
import { lineVersion } from "./versions.js";

/** A stroke that is narrower drags one trace's first break. A request has room for so many of a wider one's points. */
const [DRAG_PIXELS, MOST_POINTS] = [16, 300];

/** @param {Span[]} stroke @param {Frame} frame */
function breaksOf(stroke, frame) {
  const pixels = stroke.map(([trace]) => frame.toX(trace));
  if (Math.max(...pixels) - Math.min(...pixels) < DRAG_PIXELS) return [[Math.round(stroke[0][0]), stroke[stroke.length - 1][1]]];
  const stride = Math.ceil(stroke.length / MOST_POINTS);
  return stroke.filter((_, i) => i % stride === 0 || i === stroke.length - 1).map(([x, y]) => [+x.toFixed(2), +y.toFixed(5)]);
}

/** @param {string} name @param {number[]} values @returns {[string, string][]} */
const cuts = (name, values, unit = " Hz") => [
  ["", `${name} off`],
  ...values.map((value) => /** @type {[string, string]} */ ([`${value}`, `${name} ${value}${unit}`])),
];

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
    if (params.shot === undefined) record.drawn = null;
    refresh();
  };
  /** @param {number} by */
  const step = (by) => go({ position: Math.max(1, Math.min(shots, Number(which.position ?? shown?.position ?? shots) + by)) });

  // Touching a trace also stops following the newest shot, so that "Reject" cannot land on one that arrived meanwhile.
  const record = new Plot("shot", "record", {
    picked(x) {
      whichTrace = { trace: Math.max(1, Math.round(x)) };
      cards.scrollTop = 0;
      go(shown ? { shot: shown.id } : which);
    },
  });
  const spectrum = new Plot("spectrum", "spectrum");
  const fk = new Plot("fk", "spectrum fk", { narrow: true });
  const analysis = choices({ spectrum: "Spectrum", fk: "F-k" }, refresh);

  /** The shot that is held beside the others, at whose gain both are shown. @type {number | null} */
  let held = null;
  const other = new Plot("shot", "held", { y: record.y });
  const compare = button(
    "Compare",
    () => {
      held = held === null ? (shown?.id ?? null) : null;
      refresh();
    },
    { title: "Hold this record beside the next ones, at one gain" },
  );
  const stopped = box("stopped");
  const auxiliaries = new Plot("auxiliaries", "auxiliaries");
  const showAuxiliaries = toggle("Aux", refresh);
  const before = button([icon("before")], () => step(-1), { class: "step", "aria-label": "Previous shot" });
  const after = button([icon("after")], () => step(1), { class: "step", "aria-label": "Next shot" });
  const newest = button("Newest", () => {
    whichTrace = {};
    go({});
  });
  const slider = make("input", { type: "range", min: "1", class: "grow", "aria-label": "Shot" });
  const ffid = button("", askRecord, { class: "ffid", "aria-label": "Record number" });
  slider.addEventListener("input", () => go({ position: slider.valueAsNumber }));

  function askRecord() {
    const save = (/** @type {string} */ text) => /^-?\d{1,9}$/.test(text) || toast("Give a whole number.");
    const value = shown ? `${shown.ffid}` : "";
    return ask({ title: "Record number", confirm: "Open", value, isNumeric: true, save }).then((text) => text && go({ ffid: text }));
  }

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
  const speeds = [300, 600, 1000, 1500, 1800, 2000, 2500, 3000, 4000, 5000, 6000, 8000, 10000, 15000];
  const moveout = menu("Linear moveout", cuts("LMO", speeds, ""), refresh);
  const breaks = button(
    "Breaks",
    () => {
      setPressed(breaks, breaks.ariaPressed !== "true");
      refresh();
    },
    { "aria-pressed": "true" },
  );
  gain.value = "0";
  const conditioned = toggle("Conditioned", refresh);
  const tests = testsPanel();
  const showTests = toggle("Tests", refresh);

  /** The times under the finger must be the record's own. @param {boolean} on */
  function setDrawing(on) {
    record.drawn = on
      ? (stroke) => shown && record.frame && correct({ shot: shown.id, drawnBreaks: breaksOf(stroke, record.frame) })
      : null;
    if (on) setPressed(breaks, true);
    refresh();
  }
  const drawing = box(
    "row drawing",
    make("p", { class: "grow" }, "Drag a first break up or down, or draw along several. Two fingers zoom."),
    button("Done", () => setDrawing(false)),
  );

  const cards = box("scroll");
  const settings = box("settings", style.element, scaling, gain, lowCut, highCut, moveout, breaks, compare);
  const side = box("down side", cards, analysis.element, spectrum.element, fk.element);
  const follow = follower("shot", (/** @type {ShotReport | null} */ answer) => {
    shown = answer;
    showReport();
  });

  function showReport() {
    const shot = shown;
    redraw(cards, [shot, unit], () => {
      if (!shot)
        return [
          box("nothing card", shots === 0 ? "Waiting for the first shot." : `No such record among the line's ${count(shots, "shot")}.`),
        ];
      const ofShot = shotCard(
        shot,
        unit,
        () => go({ shot: shot.id }),
        () => setDrawing(true),
      );

      // What was touched comes first, or the only button in view would reject the whole shot.
      return shot.trace ? [traceCard(shot, unit), ofShot] : [ofShot, traceCard(shot, unit)];
    });
    if (shot) setText(ffid, `${shot.ffid}`);
    slider.max = `${Math.max(1, shots)}`;
    if (shot && which.position === undefined) slider.value = `${shot.position}`;
    else if (which.position !== undefined) slider.value = `${which.position}`;
    before.disabled = shots === 0 || shot?.position === 1;
    after.disabled = shots === 0 || shot?.position === shots;

    // The plots are asked for by the id in the report, so that the picture and the buttons always mean one shot.
    const [kind, window] = scaling.value.split(" ");
    const target = shot ? { shot: shot.id } : which;
    const isDrawing = record.drawn !== null;
    if (isDrawing) [moveout.value, conditioned.ariaPressed] = ["", "false"];
    drawing.hidden = !isDrawing;
    moveout.disabled = conditioned.disabled = isDrawing;
    const look = {
      traces: conditioned.ariaPressed === "true" ? "conditioned" : "raw",
      style: style.value,
      scaling: held === null ? kind : "true",
      like: held,
      agc: window,
      gain: gain.value,
      lowCut: lowCut.value,
      highCut: highCut.value,
      lmo: moveout.value,
      breaks: breaks.ariaPressed,
    };
    record.show({ ...target, ...look }, version);
    setPressed(compare, held !== null);
    [other.element.hidden, scaling.disabled] = [held === null, held !== null];
    if (held !== null) other.show({ shot: held, ...look }, version);
    record.guide({ x: shot?.trace?.position });
    showAuxiliaries.hidden = !shot?.hasAuxiliaries;
    const isAux = !showAuxiliaries.hidden && showAuxiliaries.ariaPressed === "true";
    [record.element.hidden, auxiliaries.element.hidden] = [isAux, !isAux];
    if (isAux) auxiliaries.show(target, version);

    // The window is what the record is zoomed to. With linear moveout its times are not the record's.
    const [[firstTrace, lastTrace], [from, to]] = [record.x.span ?? [], (moveout.value ? null : record.y.span) ?? []];
    [spectrum.element.hidden, fk.element.hidden] = [analysis.value === "fk", analysis.value !== "fk"];
    spectrum.show({ ...target, firstTrace, lastTrace, from, to, trace: shot?.trace?.position }, version);
    fk.show({ ...target, firstTrace, lastTrace, from, to }, version);

    const newer = shots - (shot?.position ?? shots);
    stopped.hidden = Object.keys(which).length === 0 || isDrawing || !tests.element.hidden;
    setText(stopped, `Not following the shooting${newer > 0 ? `: ${count(newer, "newer shot")}` : ""}. Press Newest to follow.`);
  }

  const traces = [other.element, record.element, auxiliaries.element];
  for (const element of [auxiliaries.element, other.element, fk.element, stopped, drawing]) element.hidden = true;
  const pane = panes({
    Record: [...traces, cards],
    Look: [...traces, settings, conditioned],
    Spectrum: [analysis.element, spectrum.element, fk.element],
  });
  const one = box("across", ...traces, side);
  return {
    element: box(
      "view shot",
      box("bar", before, ffid, after, slider, newest, conditioned, showAuxiliaries, showTests, pane.element),
      settings,
      stopped,
      drawing,
      one,
      tests.element,
    ),
    plots: [record, other, auxiliaries, spectrum, fk, ...tests.plots],
    update(state) {
      showTests.hidden = state.parameterTests === 0;
      const isTests = !showTests.hidden && showTests.ariaPressed === "true";
      tests.element.hidden = !isTests;
      for (const element of [one, settings, conditioned, pane.element]) element.hidden = isTests;
      if (isTests) tests.update(state);
      [shots, unit] = [state.shots, state.unit];
      version = lineVersion(state);
      setPressed(newest, Object.keys(which).length === 0);
      follow({ ...which, ...whichTrace }, lineVersion(state));
      if (shown || shots === 0) showReport();
    },
    enter(params) {
      const given = (/** @type {string[]} */ ...names) =>
        Object.fromEntries(names.map((name) => [name, numberIn(params, name)]).filter(([, value]) => value !== null));
      which = given("shot", "ffid", "position");
      whichTrace = given("trace", "channel", "along");
      setPressed(showAuxiliaries, params.get("show") === "auxiliaries");
      setPressed(showTests, params.get("show") === "tests");
      record.drawn = null;
      record.fit();
      cards.scrollTop = 0;
      pane.show("Record");
    },
  };
}
