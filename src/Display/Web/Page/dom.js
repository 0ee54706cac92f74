// Every string reaches the page as a text node or an attribute, so no file name or note can become markup.
import { keyboard, needsKeyboard } from "./keyboard.js";
import { frontLayer, keepShieldInFront } from "./shield.js";

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {Record<string, string>} [attributes]
 * @param {...(Node | string | null)} children
 */
export function make(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children.filter((child) => child !== null));
  return element;
}

/** @param {string} classes @param {...(Node | string | null)} children */
export const box = (classes, ...children) => make("div", { class: classes }, ...children);

/** @param {string} id */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @param {string} name */
export function icon(name) {
  const svg = document.createElementNS("http://www.w3.org/2000/svg", "svg");
  const use = document.createElementNS("http://www.w3.org/2000/svg", "use");
  svg.setAttribute("class", "icon");
  svg.setAttribute("aria-hidden", "true");
  use.setAttribute("href", `#i-${name}`);
  svg.append(use);
  return svg;
}

/** @param {string | (Node | string)[]} label @param {() => unknown} press @param {Record<string, string>} [attributes] */
export function button(label, press, attributes = {}) {
  const element = make("button", { type: "button", ...attributes }, ...[label].flat());
  element.addEventListener("click", press);
  return element;
}

/**
 * Marks a control that changes the line. A finished line, which is open only to look at, shows none.
 * @template {Element} T @param {T} element
 */
export function acting(element) {
  element.classList.add("acts");
  return element;
}

/** @param {Element} element @param {boolean} pressed */
export const setPressed = (element, pressed) => element.setAttribute("aria-pressed", String(pressed));

/** A button that stays in until it is pressed again. @param {string} label @param {() => void} changed */
export function toggle(label, changed) {
  const element = button(label, () => {
    setPressed(element, element.ariaPressed !== "true");
    changed();
  });
  return element;
}

/** @param {Element} element @param {string} text */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/**
 * Buttons of which one is in. The first is the default.
 * @param {Record<string, string>} labels by value
 * @param {() => void} changed
 */
export function choices(labels, changed) {
  const values = Object.keys(labels);
  const buttons = values.map((value) =>
    button(labels[value], () => {
      group.set(value);
      changed();
    }),
  );
  const group = {
    element: make("div", { class: "choices", role: "group" }, ...buttons),
    value: values[0],
    /** @param {string | null} value */
    set(value) {
      if (value === null || !values.includes(value)) return;
      group.value = value;
      buttons.forEach((one, i) => setPressed(one, values[i] === value));
    },
  };
  group.set(values[0]);
  return group;
}

/** @param {string} label @param {[string, string][]} options value and text @param {() => void} changed */
export function menu(label, options, changed) {
  const element = make("select", { "aria-label": label }, ...options.map(([value, text]) => make("option", { value }, text)));
  element.addEventListener("change", changed);
  return element;
}

/**
 * On a small screen only one of a view's panes shows at a time. A large one shows them all and hides these buttons.
 * @param {Record<string, Element[]>} parts by label
 */
export function panes(parts) {
  const apply = () => {
    for (const element of Object.values(parts).flat()) {
      element.classList.toggle("away", !parts[group.value].includes(element));
      element.classList.toggle("shown", parts[group.value].includes(element));
    }
  };
  const group = choices(Object.fromEntries(Object.keys(parts).map((label) => [label, label])), apply);
  group.element.classList.add("panes");
  apply();
  return {
    element: group.element,
    /** @param {string} label */
    show(label) {
      group.set(label);
      apply();
    },
  };
}

/** A list of names and values; those with no value are left out. @param {[string, string | null][]} rows */
export const facts = (rows) =>
  make("dl", {}, ...rows.flatMap(([name, value]) => (value === null ? [] : [make("dt", {}, name), make("dd", {}, value)])));

/** @param {string} title @param {...(Node | null)} content */
export const card = (title, ...content) => box("card", make("h2", {}, title), ...content);

/** @param {string} text */
export const remark = (text) => make("p", { class: "quiet" }, text);

/** @type {WeakMap<Element, string>} */
const drawn = new WeakMap();

/**
 * Builds an element's content anew only if its data changed, so that a button does not vanish from under a finger.
 * @param {Element} element @param {unknown} data @param {() => (Node | null)[]} build
 */
export function redraw(element, data, build) {
  const key = JSON.stringify(data);
  if (drawn.get(element) === key) return;
  drawn.set(element, key);
  element.replaceChildren(...build().filter((child) => child !== null));
}

/** @param {number} share from 0 to 1 */
export function meter(share) {
  const fill = make("div");
  fill.style.width = `${Math.min(100, 100 * share)}%`;
  return box("meter", fill);
}

let toastTimer = 0;

/** Says something in passing. An open dialog would cover it, so it is then said in the dialog. @param {string} text */
export function toast(text) {
  const inDialog = frontLayer().querySelector(":scope > form > .refusal");
  if (inDialog) return setText(inDialog, text);
  const element = byId("toast");
  element.textContent = text;
  element.hidden = false;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (element.hidden = true), 6000);
}

/**
 * @typedef {object} Question
 * @property {string} title
 * @property {string} [detail]
 * @property {Node} [content]
 * @property {string} [confirm] with none, nothing is typed
 * @property {string} [cancel]
 * @property {string} [value]
 * @property {string[]} [ready]
 * @property {boolean} [isNumeric]
 * @property {(answer: string) => unknown} [save] the dialog stays, with what was typed, until this gives something truthy
 */

/**
 * Asks for a line of text, or for one of some ready answers, which gloves and a panel with no keyboard need. Null if cancelled.
 * @param {Question} question
 * @returns {Promise<string | null>}
 */
export function ask({ title, detail, content, confirm, cancel = "Cancel", value = "", ready = [], isNumeric = false, save }) {
  return new Promise((resolve) => {
    const input = make("input", {
      value,
      required: "",
      maxlength: "1000",
      autocapitalize: "off",
      autocomplete: "off",
      "aria-label": title,
    });
    const dialog = make("dialog");
    const refusal = make("p", { class: "refusal", role: "alert" });
    const answers = ready.map((answer) => button(answer, () => give(answer)));
    const submit = make("button", { class: "main" }, confirm ?? "");

    /** @param {string} answer */
    async function give(answer) {
      if (save && answer) {
        setText(refusal, "");
        for (const one of [submit, ...answers]) one.disabled = true;
        const isSaved = await save(answer);
        for (const one of [submit, ...answers]) one.disabled = false;
        if (!isSaved) return;
      }
      dialog.close(answer);
    }

    const form = make(
      "form",
      { method: "dialog" },
      make("h2", {}, title),
      refusal,
      detail ? make("p", { class: "detail" }, detail) : null,
      content ?? null,
      confirm ? input : null,
      confirm && needsKeyboard() && innerWidth >= 700 ? keyboard(input, isNumeric) : null,
      ready.length > 0 ? box("row", ...answers) : null,
      box(
        "row",
        button(cancel, () => dialog.close("")),
        confirm ? submit : null,
      ),
    );
    dialog.append(form);
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      give(input.value.trim());
    });
    dialog.addEventListener("close", () => {
      dialog.remove();
      keepShieldInFront();
      resolve(dialog.returnValue || null);
    });
    document.body.append(dialog);
    dialog.showModal();
    keepShieldInFront();
    input.select();
  });
}
