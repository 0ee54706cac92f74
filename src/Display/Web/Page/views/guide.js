import { ask, box, button, choices, toast } from "../dom.js";
import { Plot } from "../plot/plot.js";
import { Zoom } from "../plot/zoom.js";
import { askNumbers, correct, showCorrections } from "./corrections.js";
import { correctionsVersion, modelVersion } from "./versions.js";

const MUTE_CORNERS = 6;

/** A few of a stroke's points, evenly spread over its offsets. @param {Span[]} stroke */
function cornersOf(stroke) {
  const offsets = stroke.map(([offset]) => Math.max(0, offset));
  const [near, far] = [Math.min(...offsets), Math.max(...offsets)];
  const corners = Array.from({ length: MUTE_CORNERS }, (_, i) => {
    const misses = offsets.map((offset) => Math.abs(offset - near - ((far - near) * i) / (MUTE_CORNERS - 1)));
    const nearest = misses.indexOf(Math.min(...misses));
    return /** @type {Span} */ ([+offsets[nearest].toPrecision(3), +stroke[nearest][1].toFixed(3)]);
  });
  return [...new Map(corners)];
}

/** @param {string} unit */
async function askRules(unit) {
  const [limits, expected] = ["Limit the speeds", "Stack with the expected"];
  const choice = await ask({ title: "Rules for the whole line", ready: [limits, expected, "Stack with the model"] });
  if (choice !== limits) return choice && correct({ stackWith: choice === expected ? "expected" : "model" });
  const slowest = await askNumbers({ title: `Nothing is slower than (${unit}/s)`, confirm: "Next", ready: ["None"] }, 1);
  if (!slowest) return null;
  return askNumbers({ title: `Nothing is faster than (${unit}/s)`, confirm: "Apply", ready: ["None"] }, 1, (fastest) =>
    correct({ limits: [slowest[0] ?? null, fastest[0] ?? null] }),
  );
}

/**
 * Steers a line's velocities and stack: the stack on one side, and on the other what is touched or drawn on.
 * @param {Zoom} along @param {(along: number | null, time: number | null) => void} choose @param {() => void} refresh
 */
export function guidePanel(along, choose, refresh) {
  /** @type {number | null} */
  let place = null;
  let unit = "m";

  /** The place then stops following the crew, so that the result can be seen. @param {object} request @param {string} done */
  async function give(request, done) {
    choose(place, null);
    if (await correct(request)) toast(`${done} The stack follows in a moment.`);
  }
  /** @param {number} speed @param {number} seconds */
  const pick = (speed, seconds) =>
    give(
      { velocity: { along: place, timeS: +seconds.toFixed(3), speed: Math.round(speed) } },
      `Picked ${Math.round(speed)} ${unit}/s at ${seconds.toFixed(3)} s.`,
    );

  const time = new Zoom();
  const stack = new Plot("stack", "guided", { x: along, y: time, picked: choose });
  const semblance = new Plot("semblance", "picks", { y: time, narrow: true, picked: pick });
  const gather = new Plot("gather", "mutes", { y: time, narrow: true });
  gather.drawn = (stroke) => give({ [tool.value]: cornersOf(stroke) }, "The mute is drawn.");
  const panels = new Plot("panels", "panels", {
    y: time,
    narrow: true,
    picked(x, seconds) {
      const choice = panels.figure?.marks.find((mark) => x >= mark.x0 && x <= mark.x1)?.choice;
      if (choice?.length === 1) pick(choice[0], seconds);
      else if (choice) give({ band: choice }, `The band is ${choice.join(" to ")} Hz.`);
    },
  });
  const tool = choices({ pick: "Pick", topMute: "Top mute", innerMute: "Inner mute", speeds: "Speeds", bands: "Bands" }, () => {
    panels.x.set(null);
    refresh();
  });

  return {
    element: box("across guide", stack.element, semblance.element, gather.element, panels.element),
    controls: box(
      "row guiding",
      tool.element,
      button("Rules", () => askRules(unit)),
      button("Undo…", showCorrections),
    ),
    plots: [stack, semblance, gather, panels],
    /** @param {State} state @param {number | null} at @param {number} seconds */
    update(state, at, seconds) {
      [place, unit] = [at, state.unit];
      semblance.element.hidden = tool.value !== "pick";
      gather.element.hidden = !tool.value.endsWith("Mute");
      panels.element.hidden = tool.value !== "speeds" && tool.value !== "bands";
      const version = `${modelVersion(state)} ${correctionsVersion(state)}`;
      stack.show({}, version);
      stack.guide({ x: at, y: tool.value === "speeds" ? seconds : null });
      semblance.show({ along: at }, version);
      gather.show({ along: at, nmo: true }, version);
      if (!panels.element.hidden) panels.show({ along: at, of: tool.value, time: tool.value === "speeds" ? seconds : null }, version);
    },
  };
}
