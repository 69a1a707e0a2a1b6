// A photograph beside what each set of components makes of it, and one patch of each, enlarged.

import { clamp, element, palette, surface, write } from "../../plots/canvas/dom.js";
import { draggable, pointOf } from "../../plots/canvas/drag.js";
import { grey, inside, rowOf } from "../../plots/canvas/tiles.js";
import { Transport } from "../../plots/canvas/transport.js";

const NOTHING = 1e-4; // as in overica_core/vision/sparse_coding.py
const [GAP, LINE, ACROSS] = [10, 22, 4]; // ACROSS: a patch's components in a row
const KEYS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

function inner(a, b) {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

function add(to, weight, values) {
  for (let i = 0; i < to.length; i++) to[i] += weight * values[i];
}

/** The patch as its mean, and then as its projection on the span of each further component. */
function stagesOf(patch, components) {
  const mean = patch.reduce((sum, value) => sum + value, 0) / patch.length;
  const [stages, spanned] = [[new Float32Array(patch.length).fill(mean)], []];
  for (const component of components) {
    const [fresh, built] = [component.slice(), stages.at(-1).slice()];
    for (const old of spanned) add(fresh, -inner(fresh, old), old);
    const length = Math.sqrt(inner(fresh, fresh));
    if (length > NOTHING) {
      spanned.push(fresh.map((value) => value / length));
      add(built, inner(patch, fresh) / length ** 2, fresh);
    }
    stages.push(built);
  }
  return stages;
}

export default function create(root) {
  const [count, line] = [element("strong"), element("span")];
  const title = "Point at a patch, or move its frame with the arrow keys.";
  const canvas = element("canvas", { role: "img", tabindex: 0, "aria-description": title });
  const transport = new Transport(root, show);
  root.append(element("div", { class: "status" }, count, line), canvas, transport.element);
  let data, colours, across, pointed, built, boxes, height;
  let following = true; // the frame follows the mouse, until a click sets it down

  const patchOf = (i) => rowOf(data.patches, i);
  const componentsOf = (set, i) =>
    Array.from(rowOf(set.chosen, i), (j) => rowOf(set.components, j));

  /** All patches, each from `pixelsOf(i)`, as one picture. */
  function picture(context, pixelsOf, box) {
    const { size } = data;
    const side = across * size;
    const levels = new Float32Array(side * side);
    for (let i = 0; i < across * across; i++) {
      const [pixels, corner] = [pixelsOf(i), size * (Math.floor(i / across) * side + (i % across))];
      for (let j = 0; j < pixels.length; j++)
        levels[corner + Math.floor(j / size) * side + (j % size)] = pixels[j];
    }
    grey(context, levels, { rows: side, columns: side }, box);
    const cell = box.size / across;
    const [x, y] = [pointed % across, Math.floor(pointed / across)].map((n) => n * cell - 1);
    Object.assign(context, { strokeStyle: colours.accent, lineWidth: 2 });
    context.strokeRect(box.x + x, box.y + y, cell + 2, cell + 2);
  }

  /** The pointed patch under its picture, at the contrast of the original. Returns its box. */
  function enlarged(context, pixels, { x, y, size }) {
    const [low, high] = [Math.min(...patchOf(pointed)), Math.max(...patchOf(pointed))];
    const levels = pixels.map((value) => (250 * (value - (low + high) / 2)) / (high - low || 1));
    const box = { x, y: y + size + LINE + 4, size: Math.floor(0.42 * size) };
    grey(context, levels, { rows: data.size, columns: data.size }, box);
    Object.assign(context, { strokeStyle: colours.accent, lineWidth: 2 });
    context.strokeRect(box.x, box.y, box.size, box.size);
    return box;
  }

  /** The components used so far, each with the sign that it came in with. */
  function ingredients(context, set, stages, step, { x, y }, pitch) {
    componentsOf(set, pointed).forEach((component, i) => {
      const box = {
        x: x + (i % ACROSS) * pitch,
        y: y + Math.floor(i / ACROSS) * pitch,
        size: pitch - 2,
      };
      context.fillStyle = colours.panel;
      context.fillRect(box.x, box.y, box.size, box.size);
      if (i >= step) return;
      const sign = inner(component, stages[i + 1]) < inner(component, stages[i]) ? -1 : 1;
      const peak = Math.max(...component.map(Math.abs));
      const levels = component.map((value) => (127 * sign * value) / peak);
      grey(context, levels, { rows: data.size, columns: data.size }, box);
    });
  }

  function show(step) {
    if (!boxes) return;
    const context = surface(canvas, root.clientWidth, height);
    const say = (text, { x }, y, weight = 400) =>
      write(context, colours, text, x, y, { size: 14, weight, align: "left" });
    const original = Float32Array.from(patchOf(pointed));
    say("The photograph", boxes[0], boxes[0].y - LINE / 2, 600);
    picture(context, patchOf, boxes[0]);
    const target = enlarged(context, original, boxes[0]);
    say("The patch to build", target, target.y + target.size + LINE / 2);
    const misses = data.sets.map((set, s) => {
      const [box, stages] = [boxes[s + 1], built[s][pointed]];
      say(`${set.name}: ${set.components.shape[0]}`, box, box.y - LINE / 2, 600);
      picture(context, (i) => built[s][i][step], box);
      say(`error ${set.errors[step].toFixed(1)}`, box, box.y + box.size + LINE / 2);
      const patch = enlarged(context, stages[step], box);
      const corner = { x: patch.x + patch.size + 6, y: patch.y };
      ingredients(context, set, stages, step, corner, (box.size - patch.size - 4) / ACROSS);
      const left = original.map((value, j) => value - stages[step][j]);
      const miss = Math.sqrt(inner(left, left) / left.length).toFixed(1);
      say(`this patch: error ${miss}`, patch, patch.y + patch.size + LINE / 2);
      return `${set.name} ${miss}`;
    });
    count.textContent = `${step} component${step === 1 ? "" : "s"} a patch`;
    line.textContent = step ? "" : "Each patch is only its mean brightness.";
    canvas.ariaLabel = `Errors in patch ${pointed + 1}: ${misses.join(", ")}`;
  }

  function moveTo(column, row) {
    pointed = clamp(row, 0, across - 1) * across + clamp(column, 0, across - 1);
    transport.render();
  }

  function point(at) {
    const box = boxes.find((each) => inside(each, at));
    if (box)
      moveTo(...[at.x - box.x, at.y - box.y].map((n) => Math.floor((n * across) / box.size)));
    return box;
  }

  // A finger holds only the photograph itself, so that the page still scrolls over the others.
  draggable(canvas, {
    grab: (at) => (point(at) === boxes[0] ? true : null),
    move: (_, at) => point(at),
  });
  canvas.style.cursor = "crosshair";
  canvas.onmousemove = (event) => following && point(pointOf(event, canvas));
  canvas.onmouseenter = () => (following = true);
  canvas.onclick = (event) => {
    if (!point(pointOf(event, canvas))) return;
    following = false;
    transport.load(data.frames);
    transport.render();
  };
  canvas.onkeydown = (event) => {
    if (!KEYS[event.key]) return;
    event.preventDefault();
    event.stopPropagation(); // or the player would step too
    const [right, down] = KEYS[event.key];
    moveTo((pointed % across) + right, Math.floor(pointed / across) + down);
  };

  return {
    update(next) {
      [data, pointed, across] = [next, next.start, Math.sqrt(next.patches.shape[0])];
      built = data.sets.map((set) =>
        Array.from({ length: across * across }, (_, i) =>
          stagesOf(patchOf(i), componentsOf(set, i)),
        ),
      );
      transport.load(data.frames);
    },
    draw() {
      colours = palette(root);
      const [width, panels] = [root.clientWidth - 2, data.sets.length + 1];
      const columns = clamp(Math.floor(width / 150), 2, panels);
      const size = Math.floor((width + GAP) / columns - GAP);
      const pitch = Math.ceil(1.42 * size) + 3 * LINE + GAP;
      boxes = Array.from({ length: panels }, (_, i) => ({
        x: 1 + (i % columns) * (size + GAP),
        y: LINE + Math.floor(i / columns) * pitch,
        size,
      }));
      height = Math.ceil(panels / columns) * pitch;
      transport.render();
    },
    destroy: () => transport.destroy(),
  };
}
