// The three deflations, solve by solve: the seats that are filled, and each atom's error.

import { dot, trace, write } from "./dom.js";
import { axes, segment } from "./plot.js";
import { card, grid, MISSED, PLAIN, RECOVERED, rowOf } from "./tiles.js";

const RECOVERED_DEGREES = 8.1;
const MOST_DEGREES = 12; // a larger error is drawn at the top of the chart

function seats({ context, colours, scene }, column, found, solves, box) {
  const clustered = column.atoms.some((atom) => atom.kind === "cluster");
  const place = grid(column.atoms.length, box);
  for (const atom of column.atoms) {
    const { seat } = atom;
    const tile = place(seat);
    if (!found.includes(atom) || atom.kind === "repeat") {
      const state = found.includes(atom) && !atom.recovered ? MISSED : PLAIN;
      const faint = { ...tile, opacity: 0.15, framed: true };
      card(context, colours, scene.look, rowOf(scene.truth, seat), state, faint);
      continue;
    }
    const state = atom.recovered ? RECOVERED : MISSED;
    card(context, colours, scene.look, rowOf(column.faces, seat), state, { ...tile, framed: true });
    const pile = atom.hits.filter((solve) => solve <= solves).length;
    const corner = [tile.x + tile.size - 3, tile.y + 4];
    if (atom.kind === "adaptive" && clustered) mark(context, colours, atom, corner, colours.text);
    if (pile < 2) continue;
    dot(context, corner, 6.5, colours.text, colours.background, 1);
    write(context, colours, pile, ...corner, { size: 10, weight: 700, colour: colours.background });
  }
}

function mark(context, colours, { kind }, [x, y], colour) {
  if (kind === "cluster") return dot(context, [x, y], 3.5, colour, colours.background, 0.5);
  if (kind === "repeat")
    return write(context, colours, "×", x, y, { size: 17, weight: 700, colour });
  const corners = [-1, 0, 1, 0].map((dx, i) => [x + 4.5 * dx, y + 4.5 * [0, -1, 0, 1][i]]);
  const style = { fillStyle: colour, strokeStyle: colours.background, lineWidth: 0.5 };
  trace(context, corners, { ...style, closed: true });
}

function errors({ context, colours }, column, found, box) {
  const k = column.atoms.length;
  const at = axes(context, colours, box, {
    x: [0, k + 1],
    y: [0, MOST_DEGREES],
    yTicks: [0, 4, 8, MOST_DEGREES],
    across: "atom, in the order found",
    up: "error",
    format: (degrees) => `${degrees === MOST_DEGREES ? "≥" : ""}${degrees}°`,
  });
  const limit = { strokeStyle: colours.missed, lineWidth: 1.5, dash: [5, 4] };
  segment(context, at(0, RECOVERED_DEGREES), at(k + 1, RECOVERED_DEGREES), limit);
  found.forEach((atom, i) => {
    const colour = atom.recovered ? colours.recovered : colours.missed;
    const point = at(i + 1, Math.min(atom.degrees, MOST_DEGREES));
    segment(context, at(i + 1, 0), point, { strokeStyle: colour, lineWidth: 2, globalAlpha: 0.35 });
    mark(context, colours, atom, point, colour);
  });
}

export function drawDeflations(moment, boxes) {
  const solves = moment.scene.frames[moment.index].count;
  moment.scene.columns.forEach((column, i) => {
    const found = column.atoms.filter((atom) => atom.time <= solves);
    const { y, height } = boxes[i];
    seats(moment, column, found, solves, { ...boxes[i], height: 0.57 * height });
    errors(moment, column, found, { ...boxes[i], y: y + 0.57 * height, height: 0.43 * height });
  });
}
