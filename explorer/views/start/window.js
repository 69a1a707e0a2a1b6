// A window on a spectrogram, and where its covariance lies in W. See explorer/views/start/window_fits.py.

import {
  clamp,
  dot,
  element,
  palette,
  reducedMotion,
  surface,
  trace,
  write,
} from "../../plots/canvas/dom.js";
import { draggable } from "../../plots/canvas/drag.js";
import { axes } from "../../plots/canvas/plot.js";
import { card, heat, PLAIN, rowOf } from "../../plots/canvas/tiles.js";

const PANEL = 340; // the height of the spectrogram, and of W
const SUM = 96; // that of the equation under them
const NARROW = 600; // below this width, W stands under the spectrogram
const TOUR_MS = 160; // a step of the window, until it is first touched
const ATOM = { kind: "atom" };
const KEYS = { ArrowLeft: [-2, 0], ArrowRight: [2, 0], ArrowDown: [0, -2], ArrowUp: [0, 2] };

const percent = (share) => `${Math.round(100 * share) || 0} %`.replace("-", "−");

export default function create(root) {
  const canvas = root.appendChild(element("canvas", { role: "img", tabindex: 0 }));
  const backdrop = element("canvas");
  let data, colours, width, height, picture, corners;
  let [frame, pitch] = [20, 12];
  const places = () => data.outside.shape;
  const along = (count) => (frame * places()[1] + pitch) * count;

  const inW = (shares) =>
    [0, 1].map((axis) => corners.reduce((sum, corner, i) => sum + shares[i] * corner[axis], 0));

  function drawSpectrogram(context, box) {
    const scales = {
      x: [0, data.seconds],
      y: [0, data.hertz],
      across: "seconds",
      up: "pitch (Hz)",
    };
    const at = axes(context, colours, box, { title: "What the microphones hear", ...scales });
    const [[x, y], [right, bottom]] = [at(0, data.hertz), at(data.seconds, 0)];
    picture = { x, y, width: right - x, height: bottom - y };
    const [rows, columns] = data.picture.shape;
    context.save();
    context.translate(x, y);
    context.scale(picture.width / columns, picture.height / rows);
    const size = Math.max(rows, columns);
    const centred = { x: (columns - size) / 2, y: (rows - size) / 2, size };
    heat(context, colours, data.picture, { rows, columns }, centred);
    context.restore();
  }

  function drawW(context, box) {
    const middle = box.x + box.width / 2;
    const side = Math.min(box.width - 90, (PANEL - 120) / 0.866);
    const top = box.y + 62;
    corners = [-1, 0, 1].map((way) => [middle + (way * side) / 2, top + (way ? 0.866 * side : 0)]);
    write(context, colours, "W, seen face on", middle, box.y + 10, { size: 14, weight: 600 });
    trace(context, corners, { closed: true, fillStyle: colours.panel, strokeStyle: colours.true });
    Object.assign(context, { fillStyle: colours.neutral, globalAlpha: 0.35 });
    for (let i = 0; i < data.shares.length; i += 12) {
      const [x, y] = inW(data.shares.subarray(i, i + 3));
      context.fillRect(x - 1, y - 1, 2, 2);
    }
    context.globalAlpha = 1;
    corners.forEach(([x, y], i) => {
      dot(context, [x, y], 4, colours.true);
      write(context, colours, data.names[i], x, y + (i === 1 ? -20 : 22), { halo: true });
    });
  }

  /** The window's covariance as a sum of the three atoms. */
  function drawSum(context, shares) {
    const step = Math.min(width / 4, 170);
    const size = Math.min(step - 52, 64);
    const box = (i) => ({
      x: (width - 3 * step - size) / 2 + i * step,
      y: height - SUM + 6,
      size,
    });
    const label = (text, { x, y }) => write(context, colours, text, x + size / 2, y + size + 13);
    const entries = data.covariances.subarray(along(9), along(9) + 9);
    const own = box(0);
    heat(context, colours, entries, { rows: 3, columns: 3 }, own);
    Object.assign(context, { strokeStyle: colours.accent, lineWidth: 3 });
    context.strokeRect(own.x - 1, own.y - 1, size + 2, size + 2);
    label("its covariance", own);
    data.names.forEach((name, i) => {
      const atom = box(i + 1);
      card(context, colours, ATOM, rowOf(data.mixing, i), PLAIN, atom);
      label(width < NARROW ? name : `${name}’s atom`, atom);
      const term = `${i ? "+" : "≈"} ${percent(shares[i])}`;
      const style = { size: width < NARROW ? 13 : 17, weight: 600 };
      write(context, colours, term, atom.x - (step - size) / 2, atom.y + size / 2, style);
    });
  }

  function render() {
    if (!width) return;
    const context = surface(canvas, width, height);
    context.drawImage(backdrop, 0, 0, width, height);
    const [rows, columns] = data.picture.shape;
    const [across, up] = [picture.width / columns, picture.height / rows];
    const [frames, pitches] = data.window;
    const [x, y] = [picture.x + frame * across, picture.y + (rows - pitch - pitches) * up];
    const shares = data.shares.subarray(along(3), along(3) + 3);
    const there = inW(shares);
    const line = { strokeStyle: colours.accent, lineWidth: 1.5, dash: [4, 5] };
    trace(context, [[x + frames * across, y + (pitches * up) / 2], there], line);
    Object.assign(context, { strokeStyle: colours.accent, lineWidth: 3 });
    context.strokeRect(x, y, frames * across, pitches * up);
    dot(context, there, 8, colours.accent, colours.background);
    const inside = `${percent(1 - data.outside[along(1)])} of this covariance lies in W`;
    write(context, colours, inside, corners[1][0], corners[0][1] + 46, { weight: 600 });
    drawSum(context, shares);
    const mix = data.names.map((name, i) => `${name} ${percent(shares[i])}`).join(", ");
    canvas.ariaLabel = `A window that the arrow keys move: ${mix}. ${inside}.`;
  }

  function moveTo(toFrame, toPitch) {
    [frame, pitch] = [toFrame, toPitch].map((to, i) => clamp(Math.round(to), 0, places()[i] - 1));
    render();
  }

  const tour = reducedMotion()
    ? null
    : setInterval(() => moveTo((frame + 1) % places()[0], pitch), TOUR_MS);

  function follow({ x, y }) {
    const [rows, columns] = data.picture.shape;
    clearInterval(tour);
    moveTo(
      (columns * (x - picture.x)) / picture.width - data.window[0] / 2,
      rows * (1 - (y - picture.y) / picture.height) - data.window[1] / 2,
    );
    return true;
  }

  const over = ({ x, y }) => x < picture.x + picture.width && y < picture.y + picture.height;
  draggable(canvas, { grab: (at) => (over(at) ? follow(at) : null), move: (_, at) => follow(at) });
  canvas.onmousemove = ({ offsetX: x, offsetY: y }) => {
    canvas.style.cursor = over({ x, y }) ? "move" : "";
  };
  canvas.onkeydown = (event) => {
    if (!(event.key in KEYS)) return;
    event.preventDefault();
    clearInterval(tour);
    moveTo(frame + KEYS[event.key][0], pitch + KEYS[event.key][1]);
  };

  return {
    update(next) {
      data = next;
    },
    draw() {
      [colours, width] = [palette(root), root.clientWidth];
      const stacked = width < NARROW;
      const left = stacked ? width : Math.round(0.56 * width);
      height = (stacked ? 2 : 1) * PANEL + SUM;
      const context = surface(backdrop, width, height);
      drawSpectrogram(context, { x: 0, y: 0, width: left, height: PANEL });
      drawW(context, stacked ? { x: 0, y: PANEL, width } : { x: left, y: 0, width: width - left });
      render();
    },
    destroy: () => clearInterval(tour),
  };
}
