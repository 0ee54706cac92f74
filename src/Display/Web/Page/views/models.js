import { acting, box, button, choices, make, menu, meter, panes, redraw, setText } from "../dom.js";
import { act, finished, follower } from "../link.js";
import { Plot } from "../plot/plot.js";
import { capital, count } from "../words.js";
import { lineVersion } from "./versions.js";

/** @param {string} text */
const small = (text) => make("small", {}, text);

/** @param {RefineRun} run */
const runInWords = ({ method, state, stage, fraction, number, failure }) =>
  ({
    running: `${method}: ${Math.floor(100 * fraction)}%, ${stage}`,
    done: `${method} gave model ${number}.`,
    cancelled: `${method} was cancelled. Nothing has changed.`,
    failed: `${method} failed: ${failure}`,
  })[state];

/** @param {RefinedModel} model */
function againstLive({ stackPower, liveStackPower }) {
  const percent = Math.round(100 * (stackPower / liveStackPower - 1));
  if (!Number.isFinite(percent)) return "";
  return percent === 0 ? "as live" : `${Math.abs(percent)}% ${percent > 0 ? "over" : "under"} live`;
}

/** @param {() => void} refresh @returns {View} */
export function modelsView(refresh) {
  /** @type {ModelsReport | null} */
  let report = null;
  /** Null is the live model. @type {number | null} */
  let shown = null;
  let actions = 0;

  const section = new Plot("model", "section");
  const show = choices({ velocity: "Velocity", difference: "Difference", stack: "Stack", image: "Depth image" }, () => {
    section.y.set(null);
    refresh();
  });
  const method = menu("Method", [], () => draw());
  const start = menu("Start", [], () => draw());
  const run = button("Run", () => send("refine", { method: method.value, start: start.value || null }), { class: "main" });
  const cancel = button("Cancel", () => send("cancel-refine", {}), { hidden: "" });
  const [words, progress] = [make("p", { role: "status" }), box("")];
  const list = box("scroll");
  const starter = acting(box("bar", method, start, run, cancel));
  starter.hidden = true;
  const controls = box("down list", starter, acting(box("card run", words, progress)), list);
  const picture = box("down", box("bar", show.element), section.element);
  const pane = panes({ Table: [controls], Section: [picture] });

  /** @param {string} route @param {object} body */
  async function send(route, body) {
    await act(route, body);
    actions++;
    refresh();
  }

  /**
   * @param {number | null} number @param {[string, string]} name @param {[string, string]} power
   * @param {(Node | string)[]} notes @param {boolean} isUsable
   */
  function row(number, name, power, notes, isUsable) {
    const look = () => {
      shown = number;
      pane.show("Section");
      draw();
      refresh();
    };
    const isExported = report?.exported === number;
    const choose = button(isExported ? "In use" : "Use", () => send("choose-model", { model: number }), {
      "aria-pressed": `${isExported}`,
    });
    choose.disabled = !isUsable || finished !== null;
    return make(
      "tr",
      { "data-model": `${number ?? "live"}`, "aria-current": `${shown === number}` },
      make("th", { scope: "row" }, button([name[0], small(name[1])], look)),
      make("td", {}, make("b", {}, power[0]), small(power[1])),
      make("td", {}, ...notes),
      make("td", {}, isExported ? choose : acting(choose)),
    );
  }

  /** @param {RefinedModel} model */
  function refinedRow(model) {
    const { number, converged, obstacle, shotsBehind } = model;
    const verdict = make(
      "b",
      { class: converged && !obstacle ? "" : "bad" },
      obstacle ? "Unusable" : converged ? "Converged" : "Not converged",
    );
    const details = obstacle ? [obstacle] : [`${count(model.iterations, "iteration")}, ${count(model.shots, "shot")}`, ...model.cautions];
    return row(
      number,
      [`${number} ${model.method}`, `from ${model.startWords}`],
      [model.stackPower.toFixed(3), againstLive(model) + (shotsBehind > 0 ? " then" : "")],
      [verdict, ...details.map((detail) => small(capital(detail)))],
      !obstacle,
    );
  }

  function draw() {
    if (!report) return;
    const { methods, starts, obstacle, live, refined, exported, fallback, run: begun } = report;
    redraw(method, methods, () => methods.map(({ name }) => make("option", { value: name }, name)));
    redraw(start, starts, () => [
      make("option", { value: "" }, "Usual start"),
      ...starts.map(({ value, words: from }) => make("option", { value }, `From ${from}`)),
    ]);
    const isRunning = begun?.state === "running";
    if (isRunning) method.value = begun.method;
    [run.hidden, cancel.hidden] = [isRunning, !isRunning];
    method.disabled = start.disabled = isRunning;
    starter.hidden = obstacle !== null && !isRunning;
    const summary = methods.find(({ name }) => name === method.value)?.summary ?? "";
    const isNews = begun?.method === method.value;
    setText(words, isNews ? runInWords(begun) : obstacle ? `No method can be run: ${obstacle}.` : capital(summary));
    redraw(progress, isRunning && begun.fraction, () => [isRunning ? meter(begun.fraction) : null]);

    // The live model's power changes with every shot, and the buttons must not be rebuilt under a finger for that.
    redraw(list, [refined, exported, fallback, shown], () => [
      make(
        "table",
        {},
        make(
          "thead",
          {},
          make("tr", {}, ...["Model", "Stack power", "State", "For export"].map((name) => make("th", { scope: "col" }, name))),
        ),
        make(
          "tbody",
          {},
          row(null, ["Live", "every shot"], ["", ""], [small(fallback ? capital(fallback) : "Follows the shooting")], true),
          ...refined.map(refinedRow).reverse(),
        ),
      ),
    ]);
    const power = list.querySelector("[data-model=live] b");
    if (power) setText(power, live?.stackPower.toFixed(3) ?? "None yet");
  }

  const follow = follower("models", (/** @type {ModelsReport} */ answer) => {
    const isDone = report?.run?.state !== answer.run?.state || report?.run?.number !== answer.run?.number;
    if (report && isDone && answer.run?.number) shown = answer.run.number;
    report = answer;
    draw();
  });
  return {
    element: box("view models", box("bar panes", pane.element), box("across", controls, picture)),
    plots: [section],
    update(state) {
      // A method's progress is no change to the line.
      follow({}, `${lineVersion(state)} ${actions} ${Math.floor(performance.now() / 500)}`);
      section.show({ model: shown, show: show.value }, lineVersion(state));
    },
  };
}
