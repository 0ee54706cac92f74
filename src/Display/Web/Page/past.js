import { box, button, make, setText } from "./dom.js";
import { read } from "./link.js";
import { count } from "./words.js";

/** Takes the top strip's place while a finished line is shown, and keeps an eye on the one being shot. @param {string} name */
export function pastStrip(name) {
  const news = make("div");
  const strip = box(
    "row",
    box("grow", make("b", {}, `Line ${name} is finished, and open only to look at.`), news),
    button("Back to the line being shot", () => location.assign("/#job?show=lines")),
  );
  strip.id = "past";
  async function look() {
    /** @type {{line: string, openAlerts: {state: string}[]} | null} */
    const live = await read("status").catch(() => null);
    const raised = live?.openAlerts.filter((alert) => alert.state === "raised").length ?? 0;
    if (live) setText(news, `Line ${live.line} has ${raised === 0 ? "no new alert" : count(raised, "new alert")}.`);
    strip.dataset.news = String(raised > 0);
    setTimeout(look, 1000);
  }
  look();
  return strip;
}
