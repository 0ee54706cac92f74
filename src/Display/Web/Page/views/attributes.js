/** What is measured on every shot, to plot against the shots or to map. @type {[string, string][]} */
export const SHOT_ATTRIBUTES = Object.entries({
  strength: "Source strength",
  noise: "Ambient noise",
  snr: "Signal to noise",
  frequency: "Dominant frequency",
  bandwidth: "Bandwidth",
  timing: "Time-break error",
  position: "Position error",
  "bad-channels": "Bad channels",
  "shallow-rms": "RMS, shallow",
  "middle-rms": "RMS, middle",
  "deep-rms": "RMS, deep",
  "shallow-snr": "S/N, shallow",
  "middle-snr": "S/N, middle",
  "deep-snr": "S/N, deep",
});
