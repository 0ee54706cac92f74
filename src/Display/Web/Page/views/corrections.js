// What the views share of overruling the box.
import { acting, ask, box, button, make, remark, toast } from "../dom.js";
import { act, read } from "../link.js";

/** Sends a correction. False if it was refused, and the user has then been told why. @param {object} request */
export const correct = async (request) => (await act("correct", request)) !== null;

/** @param {string} words @param {object} request @param {() => unknown} done */
export function remedyButton(words, request, done) {
  const element = button(
    words,
    async () => {
      element.disabled = true;
      element.disabled = await correct(request);
      if (element.disabled) await done();
    },
    { class: "main remedy" },
  );
  return acting(element);
}

/** @param {Correction} made @param {object} [only] the record whose share of it is undone */
export function correctionRow({ number, text }, only = {}) {
  const undo = async () => (await correct({ undo: true, number, ...only })) && row.remove();
  const row = box("row correction", make("p", { class: "grow" }, text), acting(button("Undo", undo)));
  return row;
}

/** The whole list, newest first. */
export async function showCorrections() {
  /** @type {Correction[] | null} */
  const made = await read("corrections").then(
    (answer) => answer.corrections,
    () => null,
  );
  if (!made) return toast("The box did not answer.");
  const rows = made.length > 0 ? made.reverse().map((one) => correctionRow(one)) : [remark("Nothing has been overruled on this line.")];
  await ask({ title: "Corrections", content: box("files", ...rows), cancel: "Close" });
}

/**
 * Asks for so many numbers, with blanks between them. Null if cancelled, and none for the answer "None".
 * @param {import("../dom.js").Question} question @param {number} wanted @param {(numbers: number[]) => unknown} [save] as a question's
 */
export async function askNumbers(question, wanted, save = () => true) {
  /** @param {string} text */
  const numbersIn = (text) => (text === "None" ? [] : text.replace("−", "-").split(/\s+/).map(Number));
  /** @param {string} text */
  function check(text) {
    const numbers = numbersIn(text);
    if (text === "None" || (numbers.length === wanted && numbers.every(Number.isFinite))) return save(numbers);
    toast(`Give ${wanted === 1 ? "one number" : `${wanted} numbers with a blank between them`}, with a point for decimals.`);
    return false;
  }
  const text = await ask({ ...question, isNumeric: true, save: check });
  return text === null ? null : numbersIn(text);
}
