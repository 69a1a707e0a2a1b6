// A component as a small square: a picture, an arrow, an angle, bars, or its atom d·dᵀ.

import { channels, trace } from "./dom.js";

export const ABSENT = -1;
export const PLAIN = 0;
export const RECOVERED = 1;
export const MISSED = 2;
const SOLVING = 3;
const COUNTABLE = 30; // rows of pixels that are still meant to be seen one by one

const scratch = document.createElement("canvas").getContext("2d", { willReadFrequently: true });
const peakOf = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 1e-30);

/** Row `index` of a flat array that came with its shape. */
export function rowOf(array, index) {
  const length = array.length / array.shape[0];
  return array.subarray(index * length, (index + 1) * length);
}

export function between(from, to, blend) {
  return Float32Array.from(to, (value, i) => from[i] + blend * (value - from[i]));
}

/** Signed values as pixels, centred in a square. Zero is clear, and `limit` is full colour. */
export function heat(context, colours, values, layout, box, limit = peakOf(values)) {
  const { rows, columns, cells } = layout;
  const [negative, positive] = [colours.negative, colours.positive].map(channels);
  const image = new ImageData(columns, rows);
  values.forEach((value, i) => {
    const at = 4 * (cells ? cells[i] : i);
    image.data.set(value < 0 ? negative : positive, at);
    image.data[at + 3] = 255 * (Math.abs(value) / limit) ** (cells ? 1 : 0.6); // atoms are faint
  });
  place(context, image, box);
}

/** Levels as shades of grey, from black at −127 to white at 127. Three a pixel are RGB. */
export function grey(context, values, { rows, columns }, box) {
  const image = new ImageData(columns, rows);
  const { data } = image;
  const isColour = values.length === 3 * rows * columns;
  for (let i = 0; i < rows * columns; i++) {
    for (let c = 0; c < 3; c++) data[4 * i + c] = 128 + values[isColour ? 3 * i + c : i];
    data[4 * i + 3] = 255;
  }
  place(context, image, box);
}

function place(context, image, { x, y, size }) {
  const { width: columns, height: rows } = image;
  // Each tile makes the browser copy the whole scratch canvas, so it must be no larger than one.
  if (scratch.canvas.width !== columns || scratch.canvas.height !== rows)
    Object.assign(scratch.canvas, { width: columns, height: rows });
  scratch.putImageData(image, 0, 0);
  const [width, height] = [columns, rows].map((n) => (size * n) / Math.max(rows, columns));
  const box = [x + (size - width) / 2, y + (size - height) / 2, width, height].map(Math.round);
  context.imageSmoothingEnabled = size < rows || rows > COUNTABLE;
  context.drawImage(scratch.canvas, ...box);
}

function atom(context, colours, values, box) {
  const p = values.length;
  const entries = Float32Array.from(
    { length: p * p },
    (_, i) => values[i % p] * values[(i / p) | 0],
  );
  heat(context, colours, entries, { rows: p, columns: p }, box);
}

/** Bars and arrows are hard to tell apart by eye, so the truth is drawn over them if it is given. */
function bars(context, colours, values, { x, y, size }, truth) {
  const stretch = truth && Math.hypot(...values) / Math.hypot(...truth);
  const tops = Array.from(truth ?? [], (value) => value * stretch);
  const [width, scale] = [size / values.length, size / 2 / peakOf([...values, ...tops])];
  const gap = width > 4 ? 0.15 * width : 0;
  values.forEach((value, i) => {
    context.fillStyle = value < 0 ? colours.negative : colours.positive;
    context.fillRect(x + i * width + gap / 2, y + size / 2, width - gap, -value * scale);
  });
  const steps = tops.flatMap((top, i) =>
    [i, i + 1].map((at) => [x + at * width, y + size / 2 - top * scale]),
  );
  if (size >= 30) trace(context, steps, { strokeStyle: colours.true, lineWidth: 1 + size / 150 });
}

function arrow(context, colours, values, { x, y, size }, truth) {
  const line = (d) =>
    [-1, 1].map((way) => {
      const reach = (0.45 * size * way) / (Math.hypot(...d) || 1);
      return [x + size / 2 + reach * d[0], y + size / 2 - reach * d[1]];
    });
  trace(context, line(values), { strokeStyle: colours.positive, lineWidth: 1 + size / 20 });
  if (truth) trace(context, line(truth), { strokeStyle: colours.true, lineWidth: 1 + size / 70 });
}

/** Two lines in a plane, the truth and its estimate, and the wedge between them. */
function angle(context, colours, values, { x, y, size }, wedge = colours.iterate) {
  const [middleX, middleY, reach] = [x + size / 2, y + size / 2, size / 2];
  const [from, to] = [0, 2].map((i) => -Math.atan2(values[i + 1], values[i]));
  const opening = Math.atan2(Math.sin(to - from), Math.cos(to - from));
  const line = (way) =>
    [-reach, reach].map((far) => [middleX + far * Math.cos(way), middleY + far * Math.sin(way)]);
  context.fillStyle = wedge;
  context.beginPath();
  for (const side of [from, from + Math.PI]) {
    context.moveTo(middleX, middleY);
    context.arc(middleX, middleY, reach, side, side + opening, opening < 0);
  }
  context.fill();
  trace(context, line(from), { strokeStyle: colours.true, lineWidth: 1 + size / 40 });
}

/** `look` says how this problem's components are drawn: see explorer/plots/scenes/tiles.py. */
export function paint(context, colours, look, values, box, truth, verdict) {
  if (look.kind === "picture") heat(context, colours, values, look, box);
  else if (look.kind === "grey") grey(context, values, look, box);
  else if (look.kind === "angle") angle(context, colours, values, box, verdict);
  else ({ atom, bars, arrow })[look.kind](context, colours, values, box, truth);
}

/**
 * A tile on its card. A miss is dashed as well as orange, for those who cannot tell colours. A small
 * tile is underlined, unless its box asks to be `framed`. The box's `opacity` fades only the face.
 */
export function card(context, colours, look, values, state, box, truth) {
  const { x, y, size, opacity = 1, framed = size >= 30 } = box;
  let inset = framed ? Math.round(size / 9) : Math.min(1, Math.floor(size / 20));
  if (look.kind === "grey") inset = framed && state !== PLAIN ? 3 : 0;
  context.beginPath();
  context.roundRect(Math.round(x), Math.round(y), size, size, framed ? size / 12 : 0);
  context.fillStyle = colours.panel;
  context.fill();
  const colour = {
    [RECOVERED]: colours.recovered,
    [MISSED]: colours.missed,
    [SOLVING]: colours.text,
  }[state];
  if (colour && framed) {
    context.strokeStyle = colour;
    context.lineWidth = (size < 50 ? 1.5 : 2) * (state === SOLVING ? 2 : 1);
    context.setLineDash(state === MISSED ? [5, 3] : []);
    context.stroke();
    context.setLineDash([]);
  } else if (colour) {
    context.fillStyle = colour;
    context.fillRect(x, y + size + 1, size, 2);
    if (state === MISSED) context.clearRect(x + size / 3, y + size + 1, size / 3, 2);
  }
  context.save();
  context.globalAlpha *= opacity;
  paint(
    context,
    colours,
    look,
    values,
    { x: x + inset, y: y + inset, size: size - 2 * inset },
    truth,
    state === SOLVING ? undefined : colour,
  );
  context.restore();
}

/** The box of each of `count` places, in the grid that gives them the most room in `area`. */
export function grid(count, { x = 0, y = 0, width, height }, largest = 150) {
  const cellWith = (rows) => Math.min(height / rows, width / Math.ceil(count / rows), largest);
  let rows = 1;
  for (let more = 2; more <= count; more++) if (cellWith(more) > cellWith(rows)) rows = more;
  const [columns, cell] = [Math.ceil(count / rows), cellWith(rows)];
  const pitch = Math.min(width / columns, 1.25 * cell);
  const size = Math.floor(0.88 * cell);
  const left = x + (width - columns * pitch + pitch - size) / 2;
  const top = y + (height - rows * cell + cell - size) / 2;
  return (place) => ({
    x: left + (place % columns) * pitch,
    y: top + Math.floor(place / columns) * cell,
    size,
    framed: size >= 20,
  });
}

export function inside({ x, y, size }, point) {
  return point.x >= x && point.x < x + size && point.y >= y && point.y < y + size;
}
