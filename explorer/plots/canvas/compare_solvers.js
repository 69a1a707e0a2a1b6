// The comparisons that follow solves step by step: of μ, and of momentum.

import { clamp, dot, trace, write } from "./dom.js";
import { axes, logSteps, power, segment } from "./plot.js";
import { between, card, grid, MISSED, PLAIN, RECOVERED, rowOf } from "./tiles.js";

const FLOOR = -8; // the least power of ten on a logarithmic axis

/** A box's parts from top to bottom, each with its share of the height. */
function stacked(box, ...shares) {
  let y = box.y;
  return shares.map((share) => {
    const part = { ...box, y, height: share * box.height };
    y += part.height;
    return part;
  });
}

function blended({ index, blend }, array) {
  return between(rowOf(array, Math.max(index - 1, 0)), rowOf(array, index), blend);
}

/** Each solve's guess, as strong as B's top eigenvalue. */
function guesses(moment, column, box) {
  const { context, colours, scene, index } = moment;
  const strengths = blended(moment, column.strengths);
  const place = grid(strengths.length, box);
  const over = index === scene.frames.length - 1;
  strengths.forEach((strength, i) => {
    const face = index * strengths.length + i;
    const state = index && column.hits[face] ? RECOVERED : over ? MISSED : PLAIN;
    const opacity = index ? 0.12 + 0.88 * strength : 0;
    card(context, colours, scene.look, rowOf(column.faces, face), state, { ...place(i), opacity });
  });
}

/** A curve of logarithms, from step 1. What is still to come is faint. */
function descent({ context, colours, scene, index }, at, logs, colour, dash = []) {
  const points = Array.from(logs, (value, i) => at(Math.log10(i + 1), value));
  const done = points.slice(0, scene.frames[index].count);
  const style = { strokeStyle: colour, lineWidth: 2.5, dash };
  if (!scene.waiting) trace(context, points, { ...style, globalAlpha: 0.2 });
  trace(context, done, style);
  if (done.length) dot(context, done.at(-1), 5, colour, colours.background);
}

/** Each B's way from I/p toward its atom, with W as the ground. */
function journey(moment, column, box, highest) {
  const { context, colours, scene, index } = moment;
  const at = axes(context, colours, box, {
    x: [0, 1.06],
    y: [-0.16 * highest, highest],
    xTicks: [0, 0.5, 1],
    across: "overlap of B with its true atom",
    up: "B outside W",
    format: (share) => `${Number((100 * share).toPrecision(2))}%`,
  });
  const [left, ground] = at(0, 0);
  const [right, bottom] = at(1.06, -0.16 * highest);
  Object.assign(context, { fillStyle: colours.true, globalAlpha: 0.2 });
  context.fillRect(left, ground, right - left, bottom - ground);
  context.globalAlpha = 1;
  segment(context, [left, ground], [right, ground], { strokeStyle: colours.true, lineWidth: 2 });
  write(context, colours, "W", (left + right) / 2, (ground + bottom) / 2 + 1, { weight: 700 });

  const [overlaps, outside] = [column.overlaps, column.outside].map((a) => blended(moment, a));
  const heads = Array.from(overlaps, (overlap, i) => at(overlap, outside[i]));
  heads.forEach((head, i) => {
    const past = (_, f) => at(rowOf(column.overlaps, f)[i], rowOf(column.outside, f)[i]);
    const trail = [...Array.from({ length: index }, past), head];
    trace(context, trail, { strokeStyle: colours.iterate, lineWidth: 1.2, globalAlpha: 0.4 });
  });
  const star = { size: 26, colour: colours.true, halo: true };
  write(context, colours, "★", ...at(1, scene.true_outside), star);
  const [starX, starY] = at(1, scene.true_outside);
  write(context, colours, "truth", starX - 6, starY - 19, { size: 12, halo: true });
  for (const head of heads) dot(context, head, 4.5, colours.iterate, colours.background, 1);
}

export function drawPenalties(moment, boxes) {
  const { context, colours, scene } = moment;
  const outside = scene.columns.flatMap((column) => [...column.outside]);
  const highest = 1.1 * Math.max(...outside, 2 * scene.true_outside, 0.02);
  const steps = logSteps(Math.max(...scene.columns.map((column) => column.log_gaps.length - 1)));
  const top = Math.max(...scene.columns.flatMap((column) => [...column.log_gaps.slice(1)]), 0);
  scene.columns.forEach((column, i) => {
    const [tiles, map, chart] = stacked(boxes[i], 0.27, 0.43, 0.3);
    guesses(moment, column, tiles);
    journey(moment, column, map, highest);
    const [y, yTicks] = [
      [FLOOR, top + 0.5],
      [FLOOR, FLOOR / 2, 0],
    ];
    const at = axes(context, colours, chart, { ...steps, ...power, y, yTicks, up: "duality gap" });
    descent(moment, at, column.log_gaps.slice(1), colours.iterate);
  });
}

export function drawMomentum(moment, boxes) {
  const { context, colours, scene, index } = moment;
  const rows = boxes.map((box) => stacked(box, 0.2, 0.8));
  scene.columns.forEach((column, i) => {
    guesses(moment, column, rows[i][0]);
  });
  const box = { ...rows[0][1], width: boxes[1].x + boxes[1].width - boxes[0].x };
  const [fast, plain] = scene.columns.map((column) => column.log_shortfalls);
  const [steps, tolerance] = [logSteps(fast.length), Math.log10(scene.tolerance)];
  const [top, bottom] = [
    Math.max(fast[0], plain[0], 0, Math.log10(scene.mu / fast.length)) + 0.4,
    tolerance - 2,
  ];
  const up = "objective below its maximum";
  const raw = axes(context, colours, box, { ...steps, ...power, y: [bottom, top], up });
  const at = (u, v) => raw(u, Math.max(v, bottom));

  const guide = { strokeStyle: colours.neutral, lineWidth: 1.5, dash: [2, 5] };
  const label = { size: 15, weight: 600, halo: true };
  // The bounds of Beck and Teboulle (2009), for a start at distance 1 from the optimum.
  const bounds = { "1/t": [scene.mu / 2, 1], "1/t²": [2 * scene.mu, 2] };
  for (const [name, [factor, order]] of Object.entries(bounds)) {
    const height = (u) => Math.log10(factor) - order * u;
    const reaches = (v) => clamp((Math.log10(factor) - v) / order, ...steps.x);
    const [from, to] = [reaches(top), reaches(bottom)];
    segment(context, at(from, height(from)), at(to, height(to)), guide);
    const along = 0.15 * from + 0.85 * to;
    write(context, colours, name, ...at(along, height(along)), label);
  }
  const level = { strokeStyle: colours.recovered, lineWidth: 2 };
  segment(context, at(0, tolerance), at(steps.x[1], tolerance), level);
  const [left, y] = at(0, tolerance);
  write(context, colours, "tolerance", left + 6, y - 10, { ...label, align: "left" });

  scene.columns.forEach(({ log_shortfalls, needed }, i) => {
    const colour = i ? colours.accent : colours.iterate;
    const dash = i ? [7, 6] : [];
    descent(moment, at, log_shortfalls, colour, dash);
    const [keyX, keyY] = at(0, bottom);
    const row = keyY - 32 + 19 * i;
    segment(context, [keyX + 8, row], [keyX + 42, row], {
      strokeStyle: colour,
      lineWidth: 3,
      dash,
    });
    write(context, colours, scene.columns[i].name, keyX + 48, row, { align: "left", halo: true });
    if (!needed || scene.frames[index].count < needed) return;
    const [x] = at(Math.log10(needed), tolerance);
    dot(context, [x, y], 6, colour, colours.background);
    const said = `${needed} step${needed > 1 ? "s" : ""}`;
    const align = x - left < 90 ? "left" : "right";
    write(context, colours, said, x + (align === "left" ? 8 : -8), y + 14, { ...label, align });
  });
}
