/** @typedef {import("./colours.js").Colours} Colours */

/** From this confidence up, a cell has its full colour. */
const TRUSTED = 0.5;

/** @param {string} base64 */
function bytesOf(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

/** @param {number} width @param {number} height */
function scratch(width, height) {
  const canvas = document.createElement("canvas");
  canvas.width = width;
  canvas.height = height;
  return /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
}

/**
 * A peak goes to black. A trough goes part of the way to white, so that it shows on a dark colour.
 * @param {number} part @param {number} swing
 */
const shaded = (part, swing) => (swing > 0 ? part * (1 - swing) : part - 0.4 * swing * (255 - part));

/** A figure's raster, decoded. It is drawn at any zoom, so a gesture is answered before the sharper image arrives. */
export class Picture {
  /** @type {{colours: Colours, image: HTMLCanvasElement} | null} */
  #painted = null;

  /** @param {Raster} raster */
  constructor(raster) {
    this.raster = raster;
    this.levels = new Uint16Array(bytesOf(raster.levels).buffer);
    this.confidence = raster.confidence ? bytesOf(raster.confidence) : null;
    this.sigma = raster.sigma ? bytesOf(raster.sigma) : null;
    this.shade = raster.shade ? new Int8Array(bytesOf(raster.shade).buffer) : null;
    this.doubts = raster.doubts ? bytesOf(raster.doubts) : null;
  }

  /** NaN where there is no data. @param {number} cell */
  value(cell) {
    const level = this.levels[cell];
    return level ? this.raster.min + ((level - 1) / 65534) * (this.raster.max - this.raster.min) : Number.NaN;
  }

  /** -1 outside the picture. @param {number} x @param {number} y */
  cellAt(x, y) {
    const { x0, x1, y0, y1, columns, rows } = this.raster;
    const column = Math.floor(((x - x0) / (x1 - x0)) * columns);
    const row = Math.floor(((y - y0) / (y1 - y0)) * rows);
    return column >= 0 && column < columns && row >= 0 && row < rows ? column * rows + row : -1;
  }

  /** @param {CanvasRenderingContext2D} pen @param {Frame} frame @param {Palette} palette @param {Colours} colours */
  draw(pen, frame, palette, colours) {
    const { style, x0, x1, y0, y1, columns } = this.raster;
    if (style === "wiggle") {
      this.#drawWiggles(pen, frame, palette, colours.scale.max);
      return;
    }
    const [left, top, width, height] = [frame.toX(x0), frame.toY(y0), frame.toX(x1) - frame.toX(x0), frame.toY(y1) - frame.toY(y0)];
    if (this.confidence) hatch(pen, palette, left, top, width, height);
    if (this.#painted?.colours !== colours) this.#painted = { colours, image: this.#paint(colours) };
    let { image } = this.#painted;

    // Traces stay distinct from their neighbours, but each is smooth in time.
    if (style === "cells" && colours.scale.map === "seismic" && height > image.height && height < 4096) {
      const tall = scratch(columns, Math.ceil(height));
      tall.drawImage(image, 0, 0, columns, Math.ceil(height));
      image = tall.canvas;
    }
    pen.save();
    pen.imageSmoothingEnabled = style === "smooth";
    pen.translate(left, top);
    pen.scale(width / image.width, height / image.height);
    pen.drawImage(image, 0, 0);
    pen.restore();
  }

  /** @param {Colours} colours */
  #paint(colours) {
    const { columns, rows } = this.raster;
    const pen = scratch(columns, rows);
    const image = pen.createImageData(columns, rows);
    const { data } = image;
    for (let column = 0, cell = 0; column < columns; column++) {
      for (let row = 0; row < rows; row++, cell++) {
        if (this.levels[cell] === 0) continue;
        const colour = colours.indexOf(this.value(cell));
        const pixel = 4 * (row * columns + column);
        const swing = (this.shade?.[cell] ?? 0) / 127;
        for (let part = 0; part < 3; part++) data[pixel + part] = shaded(colours.table[colour + part], swing);
        data[pixel + 3] = this.confidence ? 90 + 165 * Math.max(0, swing) + (165 * this.confidence[cell]) / (255 * TRUSTED) : 255;
      }
    }
    pen.putImageData(image, 0, 0);
    return pen.canvas;
  }

  /** Positive lobes are filled. @param {CanvasRenderingContext2D} pen @param {Frame} frame @param {Palette} palette @param {number} clip */
  #drawWiggles(pen, frame, palette, clip) {
    const { x0, x1, y0, y1, columns, rows } = this.raster;
    const spacing = (frame.toX(x1) - frame.toX(x0)) / columns;
    const [top, step] = [frame.toY(y0), (frame.toY(y1) - frame.toY(y0)) / rows];
    pen.strokeStyle = pen.fillStyle = palette.night ? palette.muted : palette.ink;
    pen.lineWidth = spacing < 9 ? 0.5 : 0.9;
    for (let column = 0; column < columns; column++) {
      const centre = frame.toX(x0) + (column + 0.5) * spacing;
      const wiggle = new Path2D();
      const lobes = new Path2D();
      lobes.moveTo(centre, top);
      for (let row = 0, before = 0; row < rows; row++) {
        const swing = spacing * Math.max(-1.5, Math.min(1.5, this.value(column * rows + row) / clip || 0));
        const y = top + (row + 0.5) * step;
        wiggle.lineTo(centre + swing, y);
        if (before > 0 !== swing > 0) lobes.lineTo(centre, y - (step * swing) / (swing - before));
        if (swing > 0) lobes.lineTo(centre + swing, y);
        before = swing;
      }
      lobes.lineTo(centre, top + rows * step);
      pen.stroke(wiggle);
      pen.fill(lobes);
    }
  }
}

/**
 * What shows through faded cells, so that doubt is not taken for another value.
 * @param {CanvasRenderingContext2D} pen
 * @param {Palette} palette
 * @param {number} left
 * @param {number} top
 * @param {number} width
 * @param {number} height
 */
function hatch(pen, palette, left, top, width, height) {
  const tile = scratch(8, 8);
  tile.fillStyle = palette.edge;
  for (let i = 0; i < 8; i++) tile.fillRect(i, 7 - i, 1, 1);
  pen.fillStyle = /** @type {CanvasPattern} */ (pen.createPattern(tile.canvas, "repeat"));
  pen.fillRect(left, top, width, height);
}
