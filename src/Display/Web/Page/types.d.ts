// The answers of the routes in docs/routes.md, for tsc. This file is not served.

type Span = [number, number];
type Params = Record<string, string | number | boolean | null | undefined>;
type Tone = "ink" | "muted" | "accent" | "pick" | "notice" | "warning" | "alarm";
type Palette = Record<Tone | "panel" | "grid" | "edge", string> & { night: boolean; font: string; em: number };
type Evidence = { view: string } & Params;
type LampState = "off" | "steady" | "flashing";

interface Ruler {
  label: string;
  whole: boolean;
  decimals: number;
  lines: { name: string; from: number; to: number }[];
  at: number[];
  values: number[];
}
interface PlotAxis {
  label: string;
  unit: string;
  min: number;
  max: number;
  down: boolean;
  ruler: Ruler | null;
}
interface ColourScale {
  label: string;
  unit: string;
  min: number;
  max: number;
  names: string[] | null;
  whole: boolean;
  map: "viridis" | "blues" | "magma" | "diverging" | "seismic" | "flags";
}
interface Raster {
  style: "smooth" | "cells" | "wiggle";
  x0: number;
  x1: number;
  columns: number;
  y0: number;
  y1: number;
  rows: number;
  min: number;
  max: number;
  levels: string;
  confidence: string | null;
  sigma: string | null;
  shade: string | null;
  doubts: string | null;
  doubtNames: string[] | null;
}
interface Series {
  name: string;
  tone: Tone;
  x: (number | null)[];
  y: (number | null)[];
  values: number[] | null;
  labels: (string | null)[] | null;
  size: number;
  shift: Span | null;
  across: Span | null;
  style: "line" | "dashed" | "area" | "dot" | "cross" | "triangle" | "star" | "ring" | "square";
}
interface Mark {
  label: string;
  tone: Tone;
  x0: number;
  x1: number;
  y0: number | null;
  y1: number | null;
  choice?: number[];
}
interface Figure {
  title: string;
  empty: string | null;
  note: string | null;
  partial: boolean;
  equalScales: boolean;
  x: PlotAxis | null;
  y: PlotAxis | null;
  raster: Raster | null;
  colours: ColourScale | null;
  series: Series[];
  marks: Mark[];
}

/** Where a plot's data lie on its canvas, in CSS pixels. */
interface Frame {
  left: number;
  top: number;
  width: number;
  height: number;
  x: Span;
  y: Span;
  toX(value: number): number;
  toY(value: number): number;
  fromX(pixel: number): number;
  fromY(pixel: number): number;
}

interface AlertEvent {
  what: string;
  atFfid: number | null;
  at: string | null;
  note: string | null;
}
interface Alert {
  id: number;
  kind: string;
  message: string;
  action: string;
  raisedAtFfid: number | null;
  history: AlertEvent[];
  leftBadRecord: boolean;
  remedy: string | null;
  news: number;
  severity: "notice" | "warning" | "alarm";
  state: "raised" | "acknowledged" | "returned" | "shelved" | "cleared";
  evidence: Evidence;
}
interface State {
  run: string;
  build: string;
  revision: number;
  line: string;
  unit: string;
  isAreal: boolean;
  shots: number;
  tests: number;
  parameterTests: number;
  corrections: number;
  edits: number;
  isUnderReview: boolean;
  vibratorPoints: number;
  plannedShots: number | null;
  stationsShot: number;
  plannedStations: number | null;
  news: number;
  lastShot: { id: number; ffid: number; station: string | null; flags: string[] } | null;
  secondsSinceLastShot: number | null;
  model: { revision: number; shotsBehind: number; method: string; datum: string; endTime: number; hasStatics: boolean } | null;
  place: number | null;
  placeAcross: number | null;
  lamps: Record<"green" | "amber" | "red", LampState>;
  toDo: number;
  mended: number;
  alarms: number;
  warnings: number;
  notices: number;
  unacknowledged: number;
  shelved: number;
  alerts: Alert[];
}
interface TraceReport {
  position: number;
  channel: number;
  station: string | null;
  offset: number | null;
  flags: string[];
  usable: boolean;
  firstBreakMs: number | null;
}
interface ShotReport {
  id: number;
  ffid: number;
  position: number;
  origin: string;
  recordedAt: string | null;
  station: string | null;
  isPlaced: boolean;
  traces: number;
  flaggedTraces: number;
  flags: string[];
  suspicions: string[];
  repeats: number;
  hasAuxiliaries: boolean;
  pilot: string | null;
  timeBreakMs: number | null;
  upholeMs: number | null;
  trace: TraceReport | null;
  strength: number | null;
  signalToNoiseDb: number | null;
  dominantHz: number | null;
  timeShiftMs: number | null;
  sourceError: number | null;
  notes: string[];
  remedy: string | null;
  corrections: Correction[];
  headers:
    | (Record<"sampleIntervalMs" | "samples" | "delayMs" | "auxiliaries", number> &
        Record<"x" | "y" | "elevation" | "depth", number | null> & { line: string | null })
    | null;
}
interface Correction {
  number: number;
  text: string;
}
interface TestFigures {
  ffid: number;
  label: string;
  levelDb: number | null;
  signalToNoiseDb: number | null;
  usableFromHz: number | null;
  usableToHz: number | null;
}
interface WorkItem {
  key: string;
  kind: "reshoot" | "hole" | "sensor";
  message: string;
  waiver: string | null;
  station: number | null;
  ffid: number | null;
  evidence: Evidence;
  x: number | null;
  y: number | null;
}
interface ToDoReport {
  shotsToFire: number;
  items: WorkItem[];
}
interface JobReport {
  box: {
    version: string;
    jobFolder: string;
    intakes: string[];
    exportTargets: string[];
    canStartNextLine: boolean;
    hasUpkeep: boolean;
    link: string | null;
    diskFreeBytes: number | null;
    diskTotalBytes: number | null;
    temperatureCelsius: number | null;
    headroomPercent: number | null;
  };
  lamps: string | null;
  needsToken: boolean;
  exportedModel: string;
  inferred: { name: string; value: string }[];
}
interface JobPage {
  element: HTMLElement;
  update(version: string): unknown;
}
interface SetupField {
  group: string;
  key: string;
  label: string;
  choices: string[] | null;
  value: string | null;
  otherwise: string;
}
interface SetupReport {
  fields: SetupField[];
  plan: string[];
  velocities: string | null;
  isPending: boolean;
}
interface LineRow {
  name: string;
  verdict: string;
  shots: number;
  plannedShots: number | null;
  bytes: number | null;
  isCurrent: boolean;
  movedTo: string | null;
  verifiedCopy: string | null;
  copyAccount: string | null;
}
interface LinesReport {
  doing: string | null;
  fault: string | null;
  targets: string[];
  removesRecords: boolean;
  lines: LineRow[];
  days: { day: string; line: string; shots: number; unusable: number; traces: number }[];
}
interface BoardReport {
  name: string;
  ports: { name: string; state: string }[];
  dropBoxes: { name: string; state: string }[];
  time: string;
  supply: string | null;
  isInstalled: boolean;
}
interface RefineRun {
  method: string;
  start: string;
  state: "running" | "done" | "cancelled" | "failed";
  stage: string;
  fraction: number;
  number: number | null;
  failure: string | null;
}
interface RefinedModel {
  number: number;
  method: string;
  start: string;
  startWords: string;
  converged: boolean;
  iterations: number;
  stackPower: number;
  liveStackPower: number;
  shots: number;
  shotsBehind: number;
  cautions: string[];
  obstacle: string | null;
}
interface ModelsReport {
  methods: { name: string; summary: string; start: string }[];
  starts: { value: string; words: string }[];
  obstacle: string | null;
  run: RefineRun | null;
  exported: number | null;
  fallback: string | null;
  live: { revision: number; stackPower: number } | null;
  refined: RefinedModel[];
}

interface View {
  element: HTMLElement;
  /** The first is the one that the zoom buttons start on. */
  plots: import("./plot/plot.js").Plot[];
  update(state: State): void;
  /** Goes to what a link names. */
  enter?(params: URLSearchParams): void;
}
