// The box's own panel has no keyboard, and its browser brings none.

const LETTERS = ["1234567890", "qwertyuiop", "asdfghjkl-", "zxcvbnm,._"];
const MARKS = ["1234567890", "!\"#$%&'()*", "+/:;<=>?@[", "\\]^`{|}~.,"];
const DIGITS = ["123456", "7890.-"];

/** A phone or a tablet has a better one of its own. */
export const needsKeyboard = () => ["127.0.0.1", "localhost", "[::1]"].includes(location.hostname);

/** @param {HTMLInputElement} input @param {boolean} isNumeric */
export function keyboard(input, isNumeric) {
  const element = Object.assign(document.createElement("div"), { className: "keyboard" });

  /** @param {string} text takes the place of the selection @param {number} back letters before it that go too */
  function type(text, back = 0) {
    const [from, to] = [input.selectionStart ?? 0, input.selectionEnd ?? 0];
    input.setRangeText(text, from === to ? Math.max(0, from - back) : from, to, "end");
  }

  /** @param {string} label @param {() => void} press */
  function key(label, press) {
    const one = Object.assign(document.createElement("button"), { type: "button", tabIndex: -1, textContent: label });

    // The caret stays in the field.
    one.addEventListener("mousedown", (event) => event.preventDefault());
    one.addEventListener("click", press);
    return one;
  }

  function draw(isUpper = false, hasMarks = false) {
    const letters = isNumeric ? DIGITS : hasMarks ? MARKS : LETTERS.map((row) => (isUpper ? row.toUpperCase() : row));
    const rows = letters.map((row) => [...row].map((letter) => key(letter, () => type(letter))));
    rows[0].push(key("Erase", () => type("", 1)));
    rows[rows.length - 1].push(key("Space", () => type(" ")));
    if (!isNumeric) {
      rows[1].push(key(hasMarks ? "abc" : "#+=", () => draw(isUpper, !hasMarks)));
      rows[2].push(key("Shift", () => draw(!isUpper, false)));
    }
    element.style.gridTemplateColumns = `repeat(${rows[0].length - 1}, 1fr) 1.6fr`;
    element.replaceChildren(...rows.flat());
  }

  draw();
  return element;
}
