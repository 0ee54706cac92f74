/** A gloved finger slides a little even when it means to tap. */
const TAP_PIXELS = 12;

/** Fingers closer together than this on one axis do not zoom that axis. */
const PINCH_PIXELS = 50;

/**
 * Drag to pan, pinch or turn the wheel to zoom, tap to choose; arrows, + and - do the same from a keyboard.
 * On a plot that takes strokes, one finger draws instead.
 * @param {HTMLCanvasElement} canvas @param {import("./plot.js").Plot} plot
 */
export function addGestures(canvas, plot) {
  /** @type {Map<number, Span>} */
  const fingers = new Map();
  /** @type {Span | null} */
  let tap = null;

  canvas.addEventListener("pointerdown", (event) => {
    canvas.setPointerCapture(event.pointerId);
    fingers.set(event.pointerId, [event.offsetX, event.offsetY]);
    tap = fingers.size === 1 ? [event.offsetX, event.offsetY] : null;
    plot.activate();
    plot.beginStroke(tap);
  });

  canvas.addEventListener("pointermove", (event) => {
    const [x, y] = [event.offsetX, event.offsetY];
    const before = fingers.get(event.pointerId);
    if (!before) {
      plot.point(x, y, false);
      return;
    }
    if (plot.extendStroke(x, y)) return;
    if (tap && Math.hypot(x - tap[0], y - tap[1]) < TAP_PIXELS) return;
    tap = null;
    fingers.set(event.pointerId, [x, y]);
    const other = [...fingers].find(([id]) => id !== event.pointerId)?.[1];
    if (!other) {
      plot.pan(x - before[0], y - before[1]);
      return;
    }
    const [across, down] = [x, y].map((now, axis) => {
      const [was, is] = [Math.abs(before[axis] - other[axis]), Math.abs(now - other[axis])];
      return Math.min(was, is) > PINCH_PIXELS ? is / was : 1;
    });
    plot.zoom(across, down, other);
  });

  canvas.addEventListener("pointerup", (event) => {
    fingers.delete(event.pointerId);
    if (!plot.endStroke() && tap) plot.point(tap[0], tap[1], true);
    tap = null;
  });
  canvas.addEventListener("pointercancel", () => plot.beginStroke(null));
  canvas.addEventListener("lostpointercapture", (event) => fingers.delete(event.pointerId));

  canvas.addEventListener(
    "wheel",
    (event) => {
      event.preventDefault();
      const factor = 1.3 ** -Math.max(-1, Math.min(1, (event.deltaY || event.deltaX) / (event.deltaMode === 0 ? 100 : 3)));
      const vertical = event.shiftKey || event.offsetX < (plot.frame?.left ?? 0);
      plot.activate();
      plot.zoom(vertical ? 1 : factor, vertical ? factor : 1, [event.offsetX, event.offsetY]);
    },
    { passive: false },
  );

  canvas.addEventListener("focus", () => plot.activate());
  canvas.addEventListener("keydown", (event) => {
    /** @type {Record<string, (() => void) | undefined>} */
    const keys = {
      ArrowLeft: () => plot.pan(60, 0),
      ArrowRight: () => plot.pan(-60, 0),
      ArrowUp: () => plot.pan(0, 60),
      ArrowDown: () => plot.pan(0, -60),
      "+": () => plot.zoom(1.5, 1.5),
      "-": () => plot.zoom(1 / 1.5, 1 / 1.5),
      0: () => plot.fit(),
    };
    if (!event.ctrlKey && !event.metaKey) keys[event.key]?.();
  });
}
