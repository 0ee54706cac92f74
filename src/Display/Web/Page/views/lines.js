import { ask, box, button, card, make, redraw, remark, setText, toast } from "../dom.js";
import { act, follower } from "../link.js";
import { count, queryOf, size } from "../words.js";

/** All the box's lines and their production by day. @returns {JobPage} */
export function linesPage() {
  /** @type {LinesReport} */
  let report;
  let outcome = "";
  const [lines, days, status] = [box("scroll"), box("scroll"), make("p", { role: "status" })];

  /** @param {string} route @param {string | undefined} name @param {string} done begins the sentence that says where it went */
  async function write(route, name, done) {
    const { targets } = report;
    if (targets.length === 0) return toast("Plug in a stick first.");
    const target = targets.length === 1 ? targets[0] : await ask({ title: "Write to", ready: targets });
    const answer = target && (await act(`lines/${route}`, { name, target }));
    if (answer) setText(status, (outcome = `${done} ${answer.folder ?? answer.file}. ${answer.account ?? ""}`.trim()));
  }

  /** @param {string} name */
  async function look(name) {
    if (await act("lines/open", { name })) location.assign(`/?${queryOf({ finished: name })}`);
  }

  /** @param {LineRow} line */
  async function remove({ name, verifiedCopy, copyAccount }) {
    const what = report.removesRecords ? "Its job and its raw records are" : "Its job is";
    const detail = `${what} deleted from the box. The copy in ${verifiedCopy} may then be the only one. ${copyAccount}`;
    if ((await ask({ title: `Remove line ${name}?`, detail, ready: ["Remove it"] })) && (await act("lines/remove", { name })))
      setText(status, (outcome = `Line ${name} is removed.`));
  }

  /** @param {LineRow} line */
  function entry(line) {
    const { name, shots, plannedShots, bytes, isCurrent } = line;
    const place = bytes === null ? `moved ${line.movedTo ? `to ${line.movedTo}` : "off the box"}` : size(bytes);
    const element = card(
      isCurrent ? `${name} (being shot)` : name,
      make("p", {}, line.verdict),
      remark(`${count(shots, "record")}${plannedShots === null ? "" : `, ${plannedShots} shots planned`}, ${place}`),
      isCurrent || bytes === null
        ? null
        : box(
            "row",
            button("Look", () => look(name)),
            button("Export", () => write("export", name, "Exported to")),
            button("Copy", () => write("copy", name, "Copied, read back and verified:")),
            line.verifiedCopy ? button("Remove", () => remove(line)) : null,
          ),
    );
    element.dataset.line = name;
    return element;
  }

  function production() {
    /** @param {"th" | "td"} tag @param {unknown[]} cells */
    const row = (tag, cells) => make("tr", {}, ...cells.map((cell) => make(tag, {}, String(cell))));
    const rows = [...new Set(report.days.map(({ day }) => day))].reverse().map((date) => {
      const parts = report.days.filter(({ day }) => day === date);
      const total = (/** @type {"shots" | "unusable" | "traces"} */ what) => parts.reduce((sum, part) => sum + part[what], 0);
      return row("td", [date || "No date", parts.map(({ line }) => line).join(", "), total("shots"), total("unusable"), total("traces")]);
    });
    return card(
      "Daily production",
      report.fault ? make("p", { role: "alert" }, report.fault) : null,
      make("table", {}, row("th", ["Day", "Lines", "Shots", "Unusable", "Traces"]), ...rows),
      button("Save to a stick", () => write("production", undefined, "Saved as")),
    );
  }

  const follow = follower("lines", (/** @type {LinesReport} */ answer) => {
    report = answer;
    redraw(lines, report.lines, () => report.lines.map(entry));
    redraw(days, [report.days, report.fault], () => [production()]);
    setText(status, report.doing ? `${report.doing}…` : outcome);
  });
  return { element: box("down", box("across", lines, days), status), update: (version) => follow({}, version) };
}
