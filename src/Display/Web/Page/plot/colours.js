// Viridis and magma are van der Walt and Smith's (public domain), at every tenth. The flag colours follow Okabe and Ito (2008).
const RAMPS = {
  viridis: "440154 482475 414487 355f8d 2a788e 21918c 22a884 44bf70 7ad151 bddf26 fde725",
  magma: "000004 140e36 3b0f70 641a80 8c2981 b73779 de4968 f7705c fe9f6d fecf92 fcfdbf",
  blues: "f2f7fc 9cc4e6 2d74b8",
  diverging: "7f1d12 c9582f efad88 f4f3f1 94bfdc 3a7fb8 123a73",
  seismic: "ffffff 000000",
  flags: "d9e6df 9aa3ab 009e73 009e73 009e73 009e73 f0e442 e69f00 cc79a7 56b4e9 0072b2 8a5a2b d5380b 7b3294 c4c4c4 1a1a1a",
};

/** What is quiet is dark at night, so that the screen does not light up the cab. */
const NIGHT_RAMPS = {
  ...RAMPS,
  blues: "141f2a 2a5a84 5ca6df",
  diverging: "ffb48c d9683c 74392a 22272d 27506f 3f8fcb a5d6fa",
  seismic: "b4bcc4 4a5056 000000",
  flags: "22332d 626c76 009e73 009e73 009e73 009e73 f0e442 e69f00 cc79a7 56b4e9 0072b2 a9773f f0501e b07be0 444444 e8e8e8",
};

/** @returns {Palette} */
export function currentPalette() {
  const style = getComputedStyle(document.documentElement);
  const names = ["ink", "muted", "accent", "pick", "notice", "warning", "alarm", "panel", "grid", "edge"];
  const em = Math.round(0.82 * Number.parseFloat(style.fontSize) + 0.2);
  return /** @type {Palette} */ ({
    ...Object.fromEntries(names.map((name) => [name, style.getPropertyValue(`--${name}`)])),
    night: document.documentElement.dataset.theme === "night",
    font: `${em}px ${style.fontFamily}`,
    em,
  });
}

/** A colour scale as 256 colours. */
export class Colours {
  /** @param {ColourScale} scale @param {boolean} night */
  constructor(scale, night) {
    const stops = (night ? NIGHT_RAMPS : RAMPS)[scale.map]
      .split(" ")
      .map((hex) => [0, 2, 4].map((i) => Number.parseInt(hex.slice(i, i + 2), 16)));
    const dimming = night && (scale.map === "viridis" || scale.map === "magma") ? 0.85 : 1;
    this.scale = scale;
    this.table = new Uint8ClampedArray(256 * 3);
    for (let i = 0; i < 256; i++) {
      const exact = (i / 255) * (stops.length - 1);
      const at = scale.map === "flags" ? Math.round(exact) : exact;
      const below = Math.min(Math.floor(at), stops.length - 2);
      for (let part = 0; part < 3; part++) {
        this.table[3 * i + part] = dimming * (stops[below][part] + (at - below) * (stops[below + 1][part] - stops[below][part]));
      }
    }
  }

  /** Where a value's red, green and blue start in the table. @param {number} value */
  indexOf(value) {
    const share = (value - this.scale.min) / (this.scale.max - this.scale.min);
    return 3 * (share > 0 ? Math.round(255 * Math.min(share, 1)) : 0);
  }

  /** @param {number} value */
  css(value) {
    const i = this.indexOf(value);
    return `rgb(${this.table[i]} ${this.table[i + 1]} ${this.table[i + 2]})`;
  }
}
