// Curves, symbols and labels, drawn over a figure's picture.

/** @param {Series} series */
export const isCurve = ({ style }) => style === "line" || style === "dashed" || style === "area";

/** @param {Path2D} path @param {Series["style"]} style @param {number} x @param {number} y @param {number} radius */
function addSymbol(path, style, x, y, radius) {
  if (style === "cross") {
    for (const slope of [1.4, -1.4]) {
      path.moveTo(x - 1.4 * radius, y - slope * radius);
      path.lineTo(x + 1.4 * radius, y + slope * radius);
    }
  } else if (style === "triangle" || style === "star") {
    const radii = style === "star" ? [2, 0.9, 2, 0.9, 2, 0.9, 2, 0.9, 2, 0.9] : [-1.3, -1.3, -1.3];
    radii.forEach((share, i) => {
      const angle = (2 * Math.PI * i) / radii.length;
      path[i === 0 ? "moveTo" : "lineTo"](x + share * radius * Math.sin(angle), y - share * radius * Math.cos(angle));
    });
    path.closePath();
  } else {
    const size = style === "ring" ? 1.2 * radius : 0.85 * radius;
    path.moveTo(x + size, y);
    path.arc(x, y, size, 0, 2 * Math.PI);
  }
}

/**
 * @param {CanvasRenderingContext2D} pen @param {Pick<Frame, "toX" | "toY" | "top" | "height">} frame @param {Palette} palette
 * @param {Series} series @param {import("./colours.js").Colours | null} colours
 * @param {boolean} onPicture it needs a rim to stand out from what lies beneath
 */
export function drawSeries(pen, frame, palette, series, colours, onPicture) {
  const { style, values } = series;
  const [right, down] = series.shift ?? [0, 0];
  const points = series.x.map((x, i) => {
    const y = series.y[i];
    return x === null || y === null ? null : [frame.toX(x) + right, frame.toY(y) + down];
  });
  pen.save();
  pen.lineJoin = "round";
  if (values && colours) {
    const side = frame.toX(series.size) - frame.toX(0) + 1;
    const [across, below] = series.across ?? [0, side / 2];
    pen.lineWidth = side;
    points.forEach((point, i) => {
      if (!point) return;
      pen.strokeStyle = colours.css(values[i]);
      pen.beginPath();
      pen.moveTo(point[0] - across, point[1] - below);
      pen.lineTo(point[0] + across, point[1] + below);
      pen.stroke();
    });
    pen.restore();
    return;
  }

  const path = new Path2D();
  points.forEach((point, i) => {
    if (point && isCurve(series)) path[points[i - 1] ? "lineTo" : "moveTo"](point[0], point[1]);
    else if (point) addSymbol(path, style, point[0], point[1], onPicture ? 2.3 : 3.4);
  });
  const stroked = isCurve(series) || style === "cross" || style === "ring";
  const weight = !stroked ? 0 : style === "ring" ? 1 : style === "cross" ? 2.5 : 1.8;
  if (onPicture) {
    pen.strokeStyle = palette.panel;
    pen.lineWidth = weight + 1.4;
    pen.stroke(path);
  }
  pen.strokeStyle = pen.fillStyle = palette[series.tone];
  pen.lineWidth = weight;
  if (style === "dashed") pen.setLineDash([6, 4]);
  if (stroked) pen.stroke(path);
  else pen.fill(path);

  const [first, last] = [points[0], points.at(-1)];
  if (style === "area" && first && last) {
    path.lineTo(last[0], frame.top + frame.height);
    path.lineTo(first[0], frame.top + frame.height);
    pen.globalAlpha = 0.28;
    pen.fill(path);
  }
  pen.restore();
}

/** @param {CanvasRenderingContext2D} pen @param {Frame} frame @param {Palette} palette @param {Mark[]} marks @param {boolean} onPicture */
export function drawMarks(pen, frame, palette, marks, onPicture) {
  /** @type {{left: number, right: number, top: number, mark: Mark}[]} */
  const labels = [];
  const tall = palette.em + 4;
  pen.save();
  pen.font = `bold ${palette.font}`;
  pen.textAlign = "left";
  pen.textBaseline = "middle";
  for (const mark of marks) {
    const middle = (frame.toX(mark.x0) + frame.toX(mark.x1)) / 2;
    const half = Math.max(1.5, (frame.toX(mark.x1) - frame.toX(mark.x0)) / 2);
    if (middle + half < frame.left || middle - half > frame.left + frame.width) continue;
    let top = frame.top + (onPicture ? 7 : 0);
    pen.fillStyle = palette[mark.tone];
    if (mark.y0 !== null && mark.y1 !== null) {
      const [upper, lower] = [frame.toY(mark.y0), frame.toY(mark.y1)].sort((a, b) => a - b);
      for (const [colour, weight] of /** @type {const} */ ([
        [palette.panel, 4],
        [palette[mark.tone], 2],
      ])) {
        pen.strokeStyle = colour;
        pen.lineWidth = weight;
        pen.strokeRect(middle - half, upper, 2 * half, lower - upper);
      }
      top = lower + tall < frame.top + frame.height ? lower : Math.max(frame.top, upper - tall);
    } else if (mark.y0 !== null) {
      if (frame.toY(mark.y0) < frame.top) continue;
      top = Math.min(frame.toY(mark.y0) + 2, frame.top + frame.height - tall);
    } else {
      // A bar and no veil over a picture, since what it marks is what one wants to see.
      pen.fillRect(middle - half, frame.top, 2 * half, onPicture ? 7 : 0);
      pen.globalAlpha = onPicture ? 0 : 0.16;
      pen.fillRect(middle - half, frame.top, 2 * half, frame.height);
      pen.globalAlpha = 1;
    }

    // A label that would cover another moves by a row or two, and after that is left to the readout.
    const width = pen.measureText(mark.label).width + 8;
    const left = Math.max(frame.left, Math.min(middle - width / 2, frame.left + frame.width - width));
    const free = (frame.width < 200 ? [] : [0, 1, 2])
      .map((row) => top + row * (top > frame.top + frame.height - 3 * tall ? -1 : 1) * (tall + 1))
      .find((y) => !labels.some((other) => Math.abs(other.top - y) < tall && other.left < left + width + 1 && other.right > left - 1));
    if (free === undefined) continue;
    labels.push({ left, right: left + width, top: free, mark });
    pen.fillRect(middle - 1, top, 2, Math.max(0, free - top));
  }
  for (const { left, right, top, mark } of labels) {
    pen.fillStyle = palette[mark.tone];
    pen.fillRect(left, top, right - left, tall);
    pen.fillStyle = palette.panel;
    pen.fillText(mark.label, left + 4, top + tall / 2 + 1);
  }
  pen.restore();
}

/**
 * The lines that show which place, trace or time has been chosen, and what a finger is drawing.
 * @param {CanvasRenderingContext2D} pen
 * @param {Frame} frame
 * @param {Palette} palette
 * @param {{x?: number | null, y?: number | null}} guides
 * @param {Span[]} stroke
 */
export function drawGuides(pen, frame, palette, { x, y }, stroke) {
  const path = new Path2D();
  for (const [across, down] of stroke) path.lineTo(frame.toX(across), frame.toY(down));
  if (x != null) {
    path.moveTo(frame.toX(x), frame.top);
    path.lineTo(frame.toX(x), frame.top + frame.height);
  }
  if (y != null) {
    path.moveTo(frame.left, frame.toY(y));
    path.lineTo(frame.left + frame.width, frame.toY(y));
  }
  pen.save();
  for (const [colour, weight] of /** @type {const} */ ([
    [`${palette.panel}80`, 3],
    [palette.pick, 1.2],
  ])) {
    pen.strokeStyle = colour;
    pen.lineWidth = weight;
    pen.stroke(path);
  }
  pen.restore();
}
