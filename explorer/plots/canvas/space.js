// Solids on a plain canvas. A few hundred shaded faces need no graphics card, where WebGL does.

import { channels, clamp, trace } from "./dom.js";
import { rowOf } from "./tiles.js";

const RADIANS_PER_PIXEL = 0.01;
const LIGHT = [-0.4, 0.6, 0.7]; // from the viewer's upper left

export const inner = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const scaled = (a, factor) => a.map((value) => value * factor);
export const sum = (a, b) => a.map((value, i) => value + b[i]);
export const unit = (a) => scaled(a, 1 / (Math.hypot(...a) || 1));
export const cross = (a, b) =>
  [0, 1, 2].map((i) => a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3]);
export const rowsOf = (array) =>
  Array.from({ length: array.shape[0] }, (_, i) => [...rowOf(array, i)]);

/** A parallel projection. Its `axes` point to the right, up, and at the viewer. */
export class Camera {
  constructor(axes) {
    this.axes = axes;
  }

  /** Fit a ball of `radius` about the origin into the box. */
  frame(width, height, radius, margin = 0) {
    this.middle = [width / 2, height / 2];
    this.scale = (Math.min(width, height) / 2 - margin) / radius;
  }

  /** Pixels across and down, and how near the viewer. */
  project(point) {
    const [right, up, near] = this.axes.map((axis) => inner(axis, point));
    return [this.middle[0] + this.scale * right, this.middle[1] - this.scale * up, near];
  }

  /** The direction with these parts to the right, up, and at the viewer. */
  direction(parts) {
    return unit(this.axes.map((axis, i) => scaled(axis, parts[i])).reduce(sum));
  }

  turn(across, down) {
    const [x, y] = [across, down].map((pixels) => clamp(pixels * RADIANS_PER_PIXEL, -1, 1));
    const toward = this.direction([-x, y, 1]);
    const right = unit(cross(this.axes[1], toward));
    this.axes = [right, cross(toward, right), toward];
  }
}

/** A convex solid's faces that look at the viewer, lit, or a flat shape's outline. */
export function solid(context, camera, points, faces, colour, { background, dark }) {
  const seen = points.map((point) => camera.project(point));
  if (!faces.length) {
    trace(context, seen, { closed: true, fillStyle: colour, globalAlpha: 0.25 });
    trace(context, seen, { closed: true, strokeStyle: colour, lineWidth: 2.5 });
    return;
  }
  const [tint, paper] = [colour, background].map(channels);
  const light = camera.direction(LIGHT);
  context.lineWidth = 0.8; // closes the hairlines between faces
  context.lineJoin = "round";
  for (const { corners, normal } of faces) {
    if (inner(normal, camera.axes[2]) <= 0) continue;
    const lit = (1 + inner(normal, light)) / 2;
    const share = 0.14 + 0.76 * (dark ? 0.8 * lit ** 2 : 1 - lit ** 1.5);
    const mixed = tint.map((value, i) => Math.round(paper[i] + share * (value - paper[i])));
    context.fillStyle = context.strokeStyle = `rgb(${mixed})`;
    context.beginPath();
    for (const corner of corners) context.lineTo(seen[corner][0], seen[corner][1]);
    context.closePath();
    context.fill();
    context.stroke();
  }
}

/** A shape as explorer/plots/scenes/geometry.py sends it. */
export function meshOf({ points, corners, normals }) {
  const outward = rowsOf(normals);
  return {
    points: rowsOf(points),
    faces: rowsOf(corners).map((c, i) => ({ corners: c, normal: outward[i] })),
  };
}
