import { ask, box, button, card, choices, facts, make, meter, redraw, remark } from "../dom.js";
import { act, follower, read } from "../link.js";
import { amount, nextName, size } from "../words.js";
import { boardPage } from "./board.js";
import { showCorrections } from "./corrections.js";
import { linesPage } from "./lines.js";
import { setupPage } from "./setup.js";
import { summaryOf } from "./todo.js";

export const SETUP_LINK = "#job?show=setup";

/** @param {() => void} refresh @returns {View} */
export function jobView(refresh) {
  /** @type {State} */
  let state;
  /** @type {JobReport | null} */
  let job = null;
  let [exporting, outcome] = [false, ""];
  const [actions, health, inferred] = [box("card"), box("card"), box("scroll")];
  const nextLine = box("card");

  /** @param {string} target */
  async function exportTo(target) {
    [exporting, outcome] = [true, "Exporting…"];
    show();
    const answer = await act("export", { target });
    [exporting, outcome] = [
      false,
      answer ? `Exported to ${answer.folder}. It is all written, so a stick may be pulled out now.` : "The export was not made.",
    ];
    show();
  }

  async function startNextLine() {
    const left = await read("to-do").then(summaryOf, () => "");
    if (left && !(await ask({ title: `Line ${state.line} is not finished`, detail: `It has ${left}.`, ready: ["Leave it"] }))) return;
    const name = await ask({
      title: "Name of the next line",
      detail: `Line ${state.line} is closed and stays on the disk. Every shot from now on goes to the new line.`,
      confirm: "Start it",
      value: nextName(state.line),
    });
    if (!name) return;
    const same = "It is the same";
    const question = {
      title: `Is this also the plan of line ${name}?`,
      detail: `The plan in use has ${state.plannedShots} shots, and stays in force until another is put in its place.`,
      ready: [same, "I will change it"],
    };
    const answer = state.plannedShots === null ? same : await ask(question);
    if (!answer) return;

    // The address is read when the new line is heard of.
    history.replaceState(null, "", answer === same ? "#job" : `${SETUP_LINK}&group=Plan`);
    await act("next-line", { name });
  }

  function show() {
    if (!job) return;
    const { box: unit, lamps, needsToken, inferred: inferences } = job;
    bar.hidden = !unit.hasUpkeep;
    redraw(actions, [unit.exportTargets, job.exportedModel, exporting, outcome], () => [
      make("h2", {}, "Export for the office"),
      remark(`It holds ${job?.exportedModel}.`),
      ...unit.exportTargets.map((target) => button(`Export to ${target}`, () => exportTo(target), exporting ? { disabled: "" } : {})),
      make(
        "p",
        { role: "status", class: outcome ? "" : "quiet" },
        outcome || "Shooting can go on meanwhile. A USB stick is listed here once it is mounted.",
      ),
    ]);
    redraw(nextLine, [state.line, unit.jobFolder, unit.intakes, unit.link, unit.canStartNextLine, state.corrections], () => [
      make("h2", {}, `Line ${state.line}`),
      facts([
        ["Job folder", unit.jobFolder],
        ["Shots from", unit.intakes.join(" and ") || "nowhere: no folder or port is set"],
        ["Office link", unit.link],
      ]),
      state.corrections > 0 ? button(`Corrections (${state.corrections})`, showCorrections) : null,
      unit.canStartNextLine ? button("Start the next line", startNextLine) : null,
    ]);
    const [free, total] = [unit.diskFreeBytes, unit.diskTotalBytes];
    const headroom = unit.headroomPercent === null ? "No shot lately" : `${Math.floor(unit.headroomPercent)}% of the time is free`;
    redraw(health, [free && size(free), unit.temperatureCelsius, headroom, lamps], () => [
      make("h2", {}, "The box"),
      facts([
        ["Disk", free === null ? "Not known" : `${size(free)} free${total ? ` of ${size(total)}` : ""}`],
        ["Temperature", amount(unit.temperatureCelsius, 1, "°C") ?? "No sensor"],
        ["Headroom", headroom],
        ["Lamps", lamps],
        ["Actions", needsToken ? "Need the token" : "Open to this machine only"],
        ["Version", unit.version || null],
      ]),
      free !== null && total ? meter(1 - free / total) : null,
    ]);
    redraw(inferred, inferences, () => [
      card(
        "Worked out from the records and settings",
        inferences.length > 0 ? facts(inferences.map(({ name, value }) => [name, value])) : remark("Waiting for the first shot."),
      ),
    ]);
  }

  const follow = follower("job", (/** @type {JobReport} */ answer) => {
    const isFirst = job === null;
    job = answer;
    show();
    if (isFirst) refresh();
  });
  const setup = setupPage();
  /** @type {Record<string, JobPage>} */
  const pages = {
    line: { element: box("across", box("scroll", nextLine, actions, health), inferred), update() {} },
    setup,
    lines: linesPage(),
    board: boardPage(),
  };
  const tabs = choices({ line: "This line", setup: "Set-up", lines: "Lines", board: "Board" }, refresh);
  const bar = box("bar", tabs.element);
  bar.hidden = true;
  return {
    element: box("view job", bar, ...Object.values(pages).map((page) => page.element)),
    plots: [],
    enter(params) {
      tabs.set(params.get("show"));
      setup.turnTo(params.get("group"));
    },
    update(heard) {
      state = heard;
      const shown = job?.box.hasUpkeep ? tabs.value : "line";
      for (const [name, page] of Object.entries(pages)) page.element.hidden = name !== shown;

      // The disk and the temperature change, and sticks come and go, with no change to the line.
      const tick = `${Math.floor(performance.now() / 2000)}`;
      follow({}, tick);
      pages[shown].update(`${state.run} ${tick}`);
    },
  };
}
