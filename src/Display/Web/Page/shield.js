// A glove or a jolt of the truck doubles a tap, and by the second the first has put another button under the finger. So the spot that
// was pressed takes no touch until its mark has faded.

/** These are meant to be pressed over and over, or do no more at a second press than at the first. */
const REPEATED = ".keyboard, .choices, .step, #tools, #rail";

const shield = Object.assign(document.createElement("div"), { id: "shield" });
shield.addEventListener("animationend", () => shield.remove());

/** The dialog in front, or else the body. Nothing outside it can be touched. */
export const frontLayer = () => [...document.querySelectorAll("dialog[open]")].at(-1) ?? document.body;

/** To be called when a dialog has opened or closed. */
export function keepShieldInFront() {
  if (shield.parentNode) frontLayer().append(shield);
}

addEventListener(
  "click",
  ({ target, detail, clientX, clientY }) => {
    const isByKey = detail === 0;
    if (isByKey || !(target instanceof Element) || !target.closest("button, a") || target.closest(REPEATED)) return;
    Object.assign(shield.style, { left: `${clientX}px`, top: `${clientY}px` });
    frontLayer().append(shield);
  },
  true,
);
