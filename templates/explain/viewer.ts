// Runs in the page that `explain --html` writes.
/// <reference lib="dom" />
import type { Cone } from '../../generator/common/cone.js';

declare const Plotly: { react(target: string, traces: object[], layout: object, config: object): void };

/** In the order (x, eta, delta). */
export type Vector = [number, number, number];
type Pair = [number, number];

export interface Curve {
  readonly points: readonly Pair[];
  /** Kinks, and closed ends of the domain. */
  readonly corners: readonly Pair[];
  /** The x at which the domain ends. */
  readonly walls: readonly number[];
  readonly across: Pair;
  readonly up: Pair;
}

export interface Figures {
  readonly f: Curve;
  readonly conjugate: Curve;
  /** Unit rays once round the cone's boundary, and those at which f has a kink or ends. */
  readonly rim: readonly Vector[];
  readonly corners: readonly Vector[];
}

const BLOCKS = ['x', 'eta', 'delta'] as const;
const [BLUE, PALE, ORANGE, GREEN, GREY] = ['#1f5fa8', '#8fbce6', '#d9660b', '#13795b', '#8792a2'];
const ORIGIN: Vector = [0, 0, 0];
/** The page opens with the first of these whose projection is worth seeing. */
const STARTS: Vector[] = [
  [1, 1.5, -0.5],
  [1.5, 1, -1],
  [-1.5, 1, -1],
  [1, -0.5, 1.5],
];
const CONFIG = { responsive: true, displayModeBar: false };
const LAYOUT = { showlegend: false, font: { family: 'KaTeX_Main, Georgia, serif', size: 13, color: '#1c2430' } };

function drawCurve(target: string, title: string, variable: string, curve: Curve): void {
  const trace = (points: readonly Pair[]): object => ({ x: points.map(([x]) => x), y: points.map(([, y]) => y) });
  const axis = { gridcolor: '#eef1f5', zerolinecolor: '#c4ccd6' };
  const wall = (x: number): object => {
    return { type: 'line', x0: x, x1: x, yref: 'paper', y0: 0, y1: 1, line: { color: GREY, dash: 'dot', width: 1.5 } };
  };
  const traces = [
    { ...trace(curve.points), mode: 'lines', line: { color: BLUE, width: 2.5, simplify: false }, hoverinfo: 'x+y' },
    { ...trace(curve.corners), mode: 'markers', marker: { color: BLUE, size: 8 }, hoverinfo: 'x+y' },
  ];
  const layout = {
    title: { text: title },
    margin: { l: 36, r: 6, t: 34, b: 42 },
    xaxis: { ...axis, range: curve.across, title: { text: `<i>${variable}</i>` } },
    yaxis: { ...axis, range: curve.up },
    shapes: curve.walls.map(wall),
  };
  Plotly.react(target, traces, { ...LAYOUT, ...layout }, CONFIG);
}

function drawCone({ rim, corners }: Figures, v: Vector, p: Vector): void {
  const radius = 1.25 * Math.hypot(...v) || 1;
  const axes = (points: readonly Vector[], scale: number): object =>
    Object.fromEntries([...'xyz'].map((name, axis) => [name, points.map((point) => scale * point[axis]!)]));
  const path = (points: readonly Vector[], scale: number, color: string, width: number): object => {
    return { ...axes(points, scale), type: 'scatter3d', mode: 'lines', line: { color, width }, hoverinfo: 'skip' };
  };
  const spokes = (rays: readonly Vector[]): Vector[] => rays.flatMap((ray) => [ORIGIN, ray]);
  const fan = rim.slice(1).map((_, index) => index + 1);
  const traces = [
    {
      ...{ ...axes([ORIGIN, ...rim], radius), i: fan.map(() => 0), j: fan, k: fan.map((index) => index + 1) },
      ...{ type: 'mesh3d', color: PALE, opacity: 0.6, flatshading: true, hoverinfo: 'skip' },
      lighting: { ambient: 0.75, diffuse: 0.5, specular: 0, facenormalsepsilon: 0 },
    },
    path(spokes(everySoOften(rim)), radius, '#6f9fd0', 1.5),
    path(rim, radius, BLUE, 5),
    path(spokes(corners), radius, BLUE, 5),
    path([v, p], 1, '#1c2430', 4),
    {
      ...{ ...axes([v, p], 1), type: 'scatter3d', mode: 'markers+text', text: ['<i>v</i>', '<i>p</i>'] },
      ...{ marker: { size: 5, color: [ORANGE, GREEN] }, textfont: { size: 20, color: [ORANGE, GREEN] } },
      hoverinfo: 'x+y+z',
      textposition: 'middle left',
    },
  ];
  const axis = (text: string): object => {
    return {
      title: { text, font: { size: 20 } },
      nticks: 6,
      showspikes: false,
      gridcolor: '#dde3ea',
      zerolinecolor: GREY,
    };
  };
  const camera = { eye: { x: 1.25, y: 1.85, z: 0.75 }, center: { x: 0, y: 0, z: -0.15 } };
  const scene = { xaxis: axis('x'), yaxis: axis('η'), zaxis: axis('δ'), aspectmode: 'data', camera };
  Plotly.react('cone', traces, { ...LAYOUT, margin: { l: 0, r: 0, t: 0, b: 0 }, scene, uirevision: 'kept' }, CONFIG);
}

/** Rays at about equal angles. */
function everySoOften(rim: readonly Vector[]): Vector[] {
  let last = ORIGIN;
  return rim.filter((ray) => {
    const isDue = Math.hypot(...ray.map((entry, axis) => entry - last[axis]!)) > 0.13;
    if (isDue) last = ray;
    return isDue;
  });
}

export function show(cone: Cone, figures: Figures): void {
  drawCurve('graph-f', '<i>f</i>', 'x', figures.f);
  drawCurve('graph-conjugate', '<i>f</i> *', 'u', figures.conjugate);
  const form = document.querySelector('form')!;
  const result = document.querySelector('output')!;
  const inputs = BLOCKS.map((block) => form.querySelector<HTMLInputElement>(`[name=${block}]`)!);
  const update = (): void => {
    const v = inputs.map(({ value }) => Number(value.trim().replaceAll('−', '-') || NaN)) as Vector;
    if (!v.every(Number.isFinite)) {
      result.textContent = 'Enter three finite numbers.';
      return;
    }
    const p = [...cone.project(v)] as Vector;
    const brief = (value: number): number =>
      Math.abs(value) < 1e-15 * Math.hypot(...v) ? 0 : Number(value.toPrecision(6));
    result.textContent = `p = (${p.map(brief).join(', ')}), at distance ${brief(cone.distance(v))}`;
    drawCone(figures, v, p);
  };
  const isOutside = (v: Vector): boolean => !cone.contains(v) && cone.project(v).some(Boolean);
  const start = STARTS.find(isOutside) ?? STARTS[0]!;
  for (const [index, input] of inputs.entries()) input.value = String(start[index]);
  form.addEventListener('input', update);
  update();
}
