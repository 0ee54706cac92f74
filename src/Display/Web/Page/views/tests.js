import { box, make, redraw } from "../dom.js";
import { follower } from "../link.js";
import { Plot } from "../plot/plot.js";
import { amount } from "../words.js";
import { correctionsVersion } from "./versions.js";

/** @param {"th" | "td"} cell @param {(string | null)[]} texts */
const row = (cell, texts) => make("tr", {}, ...texts.map((text) => make(cell, {}, text)));

/** The parameter tests side by side, with their spectra and figures. */
export function testsPanel() {
  const records = new Plot("tests", "test-records", { narrow: true });
  const spectra = new Plot("test-spectra", "test-spectra");
  const table = make("table");
  const follow = follower("tests", (/** @type {TestFigures[]} */ tests) =>
    redraw(table, tests, () => [
      row("th", ["Test", "Level", "S/N", "Usable band"]),
      ...tests.map((test) =>
        row("td", [
          [test.ffid, test.label].filter((part) => part !== "").join(": "),
          amount(test.levelDb, 1, "dB"),
          amount(test.signalToNoiseDb, 1, "dB"),
          test.usableFromHz === null ? null : `${test.usableFromHz.toFixed(0)}–${amount(test.usableToHz, 1, "Hz")}`,
        ]),
      ),
    ]),
  );
  return {
    element: box("across tests", records.element, box("down", spectra.element, box("scroll card", table))),
    plots: [records, spectra],
    /** @param {State} state */
    update(state) {
      const version = `${correctionsVersion(state)} ${state.isUnderReview}`;
      for (const plot of [records, spectra]) plot.show({}, version);
      follow({}, version);
    },
  };
}
