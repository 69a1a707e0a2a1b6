// Paints a cloud of samples, its arrows, and the directions that a method found.

import { surface } from "../../plots/canvas/dom.js";

export const REACH = 6; // from the centre to the frame, in a source's standard deviations
export const TIP = 4; // an arrow ends where its source, alone, puts a sample at this value

export function radians(degrees) {
  return (degrees * Math.PI) / 180;
}

/** Where an arrow ends, in pixels of a square picture. */
export function tipOf({ degrees, length }, size) {
  const pixels = (TIP * length * size) / (2 * REACH);
  const angle = radians(degrees);
  return { x: size / 2 + pixels * Math.cos(angle), y: size / 2 - pixels * Math.sin(angle) };
}

/** x = D·α for each row α of `sources`, as x₁, x₂, x₁, x₂, … */
export function mix(sources, arrows) {
  const [n, k] = sources.shape;
  const points = new Float32Array(2 * n);
  arrows.forEach(({ degrees, length }, j) => {
    const [across, up] = [length * Math.cos(radians(degrees)), length * Math.sin(radians(degrees))];
    for (let i = 0; i < n; i++) {
      points[2 * i] += across * sources[i * k + j];
      points[2 * i + 1] += up * sources[i * k + j];
    }
  });
  return points;
}

function ray(context, size, degrees, from, to) {
  const [across, down] = [Math.cos(radians(degrees)), -Math.sin(radians(degrees))];
  context.beginPath();
  context.moveTo(size / 2 + from * across, size / 2 + from * down);
  context.lineTo(size / 2 + to * across, size / 2 + to * down);
  context.stroke();
}

function paintDots(context, size, points, colours, small) {
  const count = Math.min(points.length / 2, small ? 2500 : Infinity);
  const scale = size / (2 * REACH);
  const dot = (small ? 1.3 : 2) * (count < 2000 ? 1.6 : 1);
  context.fillStyle = colours.text;
  context.globalAlpha = count < 2000 ? 0.55 : 0.3;
  for (let i = 0; i < count; i++) {
    const [x, y] = [size / 2 + scale * points[2 * i], size / 2 - scale * points[2 * i + 1]];
    context.fillRect(x - dot / 2, y - dot / 2, dot, dot);
  }
  context.globalAlpha = 1;
}

function paintLines(context, size, lines, colours, small) {
  for (const { degrees, hit, wedge } of lines) {
    context.fillStyle = context.strokeStyle = hit ? colours.recovered : colours.missed;
    if (wedge) {
      context.globalAlpha = Math.min(0.3, 4 / wedge); // a wide one must not hide the cloud
      for (const side of [degrees, degrees + 180]) {
        context.beginPath();
        context.moveTo(size / 2, size / 2);
        context.arc(size / 2, size / 2, size, radians(-side - wedge), radians(-side + wedge));
        context.fill();
      }
      context.globalAlpha = 1;
    }
    context.lineWidth = small ? 2 : 1.75;
    context.setLineDash(hit ? [] : [6, 4]); // so that a miss does not rest on colour alone
    ray(context, size, degrees, -size, size);
  }
  context.setLineDash([]);
}

function paintArrows(context, size, arrows, colours, small) {
  context.fillStyle = context.strokeStyle = colours.true;
  context.lineWidth = small ? 2 : 3;
  const [head, short] = small ? [8, 0] : [17, 13]; // a large arrow stops at its handle
  for (const arrow of arrows) {
    const end = (TIP * arrow.length * size) / (2 * REACH) - short;
    ray(context, size, arrow.degrees, 0, Math.max(end - head / 2, 0));
    context.save();
    context.translate(size / 2, size / 2);
    context.rotate(-radians(arrow.degrees));
    context.beginPath();
    context.moveTo(end, 0);
    context.lineTo(end - head, head / 2.2);
    context.lineTo(end - head, -head / 2.2);
    context.fill();
    context.restore();
  }
}

function paintAxes(context, size, colours, [across, up]) {
  context.strokeStyle = colours.neutral;
  context.lineWidth = 1;
  context.globalAlpha = 0.35;
  for (const degrees of [0, 90]) ray(context, size, degrees, -size, size);
  context.globalAlpha = 0.8;
  context.fillStyle = colours.text;
  context.font = `14px ${colours.font}`;
  context.textAlign = "right";
  context.fillText(`${across} →`, size - 8, size / 2 + 18);
  context.fillText(`${up} ↑`, size / 2 - 6, 20);
  context.globalAlpha = 1;
}

export function paint(canvas, size, scene) {
  const { points, arrows, lines = [], colours, sensors, small = false } = scene;
  const context = surface(canvas, size, size);
  if (!small) paintAxes(context, size, colours, sensors);
  paintLines(context, size, lines, colours, small);
  paintDots(context, size, points, colours, small);
  paintArrows(context, size, arrows, colours, small);
}
