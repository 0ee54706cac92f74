import { ask, box, button, card, make, redraw, remark, setPressed, toast } from "../dom.js";
import { needsKeyboard } from "../keyboard.js";
import { act, follower } from "../link.js";
import { capital } from "../words.js";

const UNSET = "Leave unset";
const MOST_BYTES = 32 << 20;

/** @param {File} file @returns {Promise<{name: string, content: string}>} */
const encode = (file) =>
  new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve({ name: file.name, content: String(reader.result).split(",")[1] ?? "" });
    reader.onerror = reject;
    reader.readAsDataURL(file);
  });

/** The files that the user chose on a stick, or null. @param {string} title */
async function chooseOnStick(title) {
  /** @type {string[] | undefined} */
  const paths = (await act("stick-files", {}))?.files;
  if (!paths) return null;
  /** @type {Set<string>} */
  const chosen = new Set();
  /** @type {HTMLElement[]} */
  const buttons = paths.map((path, i) =>
    button(path, () => setPressed(buttons[i], chosen.delete(path) ? false : chosen.add(path).has(path))),
  );
  const content = paths.length > 0 ? box("files", ...buttons) : remark("No stick with such files is plugged in.");
  const answer = await ask({ title, content, ready: paths.length > 0 ? ["Use these"] : [] });
  return answer && chosen.size > 0 ? [...chosen].map((name) => ({ name })) : null;
}

/** Values are gathered and applied together, since some make sense only with others. */
export function setupPage() {
  /** @type {SetupReport | null} */
  let report = null;
  /** Only what was touched here, so that what another screen applies meanwhile stays. @type {Record<string, string | null> | null} */
  let draft = null;
  /** The heading that a link has asked for, until it has been shown. @type {string | null} */
  let wanted = null;
  const [list, footer] = [box("scroll setup"), box("row")];
  const values = () => ({ ...Object.fromEntries((report?.fields ?? []).map(({ key, value }) => [key, value])), ...draft });

  /** @param {object} change */
  async function send(change) {
    const answer = await act("setup", change);
    if (!answer) return;
    report = answer;
    if ("edits" in change) draft = null;
    show();
  }

  /** @param {SetupField} field */
  async function edit({ key, label, choices }) {
    const answer = await ask(
      choices
        ? { title: label, ready: [...choices.map(capital), UNSET] }
        : { title: label, confirm: "Set", value: values()[key] ?? undefined, ready: [UNSET], isNumeric: true },
    );
    if (!answer) return;
    draft = { ...draft, [key]: answer === UNSET ? null : answer.toLowerCase() };
    show();
  }

  /** @param {string} title @param {string} part @param {string} names of the files in use @param {string} otherwise */
  function files(title, part, names, otherwise) {
    const picker = make("input", { type: "file", hidden: "", "aria-label": title, ...(part === "plan" ? { multiple: "" } : {}) });
    picker.addEventListener("change", async () => {
      const picked = [...(picker.files ?? [])];
      picker.value = "";
      if (picked.reduce((bytes, file) => bytes + file.size, 0) > MOST_BYTES) toast("Not done. The files pass the limit of 32 MiB.");
      else if (picked.length > 0) await send({ [part]: await Promise.all(picked.map(encode)) });
    });
    const fromStick = async () => {
      const chosen = await chooseOnStick(title);
      if (chosen) await send({ [part]: chosen });
    };

    // The box's own panel has nothing to upload, and its file dialog could not be closed by touch.
    const upload = needsKeyboard() && matchMedia("(hover: none)").matches ? null : button("Upload", () => picker.click());
    const drop = names ? button("Stop using", () => send({ [part]: [] })) : null;
    return card(
      title,
      names ? make("p", {}, names) : remark(otherwise),
      box("row", button("From a stick", fromStick), upload, drop, picker),
    );
  }

  /** @param {SetupField} field */
  function row(field) {
    const value = values()[field.key];
    const shown = value ? make("b", {}, capital(value)) : make("span", { class: "quiet" }, capital(field.otherwise || "not set"));
    return button([make("span", { class: "grow" }, field.label), shown], () => edit(field), { "aria-label": field.label });
  }

  function discard() {
    draft = null;
    show();
  }

  function show() {
    if (!report) return;
    const { fields, plan, velocities, isPending } = report;
    redraw(list, [fields, plan, velocities, draft], () => [
      ...[...new Set(fields.map((field) => field.group))].map((group) =>
        card(group, box("fields", ...fields.filter((field) => field.group === group).map(row))),
      ),
      files("Plan", "plan", plan.join(", "), "SPS files or station tables. With none chosen, the plan's folder is used."),
      files("Office velocities", "velocities", velocities ?? "", "The velocities that the office expects, to compare with."),
    ]);
    if (wanted && list.clientHeight > 0) {
      [...list.children].find((group) => group.firstChild?.textContent === wanted)?.scrollIntoView();
      wanted = null;
    }
    const words = isPending ? "Applying…" : draft ? "These changes are not in force yet." : "In force, for this line and the next ones.";
    redraw(footer, words, () => [
      make("p", { class: "grow", role: "status" }, words),
      draft && button("Discard", discard),
      draft && button("Apply", () => send({ edits: draft }), { class: "main" }),
    ]);
  }

  const follow = follower("setup", (/** @type {SetupReport} */ answer) => {
    report = answer;
    show();
  });
  return {
    element: box("down", list, footer),
    /** @param {string} version */
    update(version) {
      show();
      follow({}, version);
    },
    /** @param {string | null} heading */
    turnTo(heading) {
      wanted = heading;
    },
  };
}
