// The feasible set, with an objective G to drag and FISTA's path toward its optimum.

import { dot, element, palette, surface, trace, write } from "../plots/canvas/dom.js";
import { draggable, pointOf } from "../plots/canvas/drag.js";
import {
  Camera,
  cross,
  inner,
  meshOf,
  rowsOf,
  scaled,
  solid,
  sum,
  unit,
} from "../plots/canvas/space.js";
import { Transport } from "../plots/canvas/transport.js";

const REACH = 1.22; // G's length, in radii of the set: its handle stays clear of the corners
const HANDLE = 18; // its radius in pixels
const GRIP = 30; // a press within this many pixels of its middle takes it
const KEY_DEGREES = 5;
const DEGREE = Math.PI / 180;

const heading = (azimuth, elevation) => [
  Math.cos(elevation * DEGREE) * Math.cos(azimuth * DEGREE),
  Math.cos(elevation * DEGREE) * Math.sin(azimuth * DEGREE),
  Math.sin(elevation * DEGREE),
];
const anglesOf = ([x, y, z]) => [
  (Math.round(Math.atan2(y, x) / DEGREE) + 360) % 360,
  Math.round(Math.atan2(z, Math.hypot(x, y)) / DEGREE),
];

export default function create(root, send) {
  const [verdict, line] = [element("strong"), element("span")];
  const canvas = element("canvas", { role: "img", "aria-label": "The feasible set and its atoms" });
  const handle = element(
    "button",
    { class: "handle", "aria-label": "Turn G, with the arrow keys" },
    "G",
  );
  const stage = element("div", { class: "stage" }, canvas, handle);
  const transport = new Transport(root, show);
  root.append(element("div", { class: "status" }, verdict, line), stage, transport.element);
  const backdrop = element("canvas"); // the solid, drawn again only when the view changes
  let scene, mesh, atoms, path, radius, camera, colours, width, height, G, timer;
  let turning = false; // G has moved, and its path has not come yet
  const flat = () => !mesh.faces.length;

  /** While G moves, the furthest point of the drawn set stands in for the exact optimum. */
  function optimum() {
    if (!turning) return { point: [...scene.optimum], atom: scene.atom };
    const point = mesh.points.reduce((best, next) =>
      inner(next, G) > inner(best, G) ? next : best,
    );
    return {
      point,
      atom: atoms.findIndex((atom) => Math.hypot(...sum(atom, scaled(point, -1))) < 1e-5),
    };
  }

  function paintBackdrop() {
    const context = surface(backdrop, width, height);
    solid(context, camera, mesh.points, mesh.faces, colours.true, colours);
    const hidden = (point) =>
      !flat() &&
      !mesh.faces.some(
        ({ corners, normal }) =>
          inner(normal, camera.axes[2]) > 0 &&
          Math.abs(inner(normal, sum(point, scaled(mesh.points[corners[0]], -1)))) < 1e-4,
      );
    atoms.forEach((atom, i) => {
      for (const other of atoms.slice(0, i)) {
        const behind = hidden(scaled(sum(atom, other), 0.5));
        const style = {
          strokeStyle: colours.text,
          lineWidth: 1,
          globalAlpha: behind ? 0.25 : 0.45,
          dash: behind || flat() ? [4, 5] : [],
        };
        trace(context, [camera.project(atom), camera.project(other)], style);
      }
    });
  }

  /** The plane, or line, of equal ⟨G, B⟩ that just touches the set. */
  function support(context, point, colour) {
    const along = unit(
      cross(G, Math.abs(inner(G, camera.axes[2])) > 0.99 ? camera.axes[1] : camera.axes[2]),
    );
    const deep = scaled(cross(G, along), flat() ? 0 : 0.3 * radius);
    const corner = (a, b) =>
      camera.project([point, scaled(along, 0.42 * a * radius), scaled(deep, b)].reduce(sum));
    const corners = [corner(1, 1), corner(1, -1), corner(-1, -1), corner(-1, 1)];
    trace(context, corners, { closed: true, fillStyle: colour, globalAlpha: 0.16 });
    trace(context, corners, { closed: true, strokeStyle: colour, lineWidth: 2 });
  }

  function arrow(context) {
    const [from, to] = [[0, 0, 0], scaled(G, REACH * radius)].map((point) => camera.project(point));
    const [dx, dy] = unit([to[0] - from[0], to[1] - from[1]]);
    const back = (length, aside) => [
      to[0] - length * dx - aside * dy,
      to[1] - length * dy + aside * dx,
    ];
    const style = {
      strokeStyle: colours.text,
      lineWidth: 4,
      dash: to[2] < -0.3 * radius ? [7, 8] : [],
    };
    if (Math.hypot(to[0] - from[0], to[1] - from[1]) > 40) {
      trace(context, [from, back(34, 0)], style);
      trace(context, [back(18, 0), back(40, 10), back(40, -10)], { fillStyle: colours.text });
    }
    dot(context, from, 3, colours.text);
    handle.style.translate = `${to[0]}px ${to[1]}px`;
  }

  function walk(context, index, blend) {
    const points = path.slice(0, index + 1).map((point) => camera.project(point));
    const [from, to] = [points.at(-2) ?? points[0], points.pop()];
    const now = [0, 1].map((i) => from[i] + blend * (to[i] - from[i]));
    trace(context, [...points, now], { strokeStyle: colours.background, lineWidth: 6 });
    trace(context, [...points, now], { strokeStyle: colours.iterate, lineWidth: 3 });
    for (const point of points) dot(context, point, 2.5, colours.iterate);
    dot(context, now, 11, colours.iterate, colours.background);
    write(context, colours, "B", now[0], now[1] + 1, { size: 15, weight: 700, colour: "white" });
  }

  /** Name a point: outward from the set if there is room, or else as near to that as is clear. */
  function name(context, text, [x, y], taken) {
    const outward = Math.atan2(y - height / 2, x - width / 2);
    const spots = [0, 1, -1, 2, -2, 3].map((turn) => [
      x + 52 * Math.cos(outward + turn),
      y + 34 * Math.sin(outward + turn),
    ]);
    const clear = ([u, v]) =>
      Math.abs(u - width / 2) < width / 2 - 28 &&
      taken.every(([a, b]) => Math.abs(a - u) > 48 || Math.abs(b - v) > 26);
    const spot = spots.find(clear) ?? spots[0];
    taken.push(spot);
    write(context, colours, text, ...spot, { size: 17, weight: 600, halo: true });
  }

  function show(index, blend) {
    if (!width) return;
    const context = surface(canvas, width, height);
    const { point, atom } = optimum();
    const outcome = atom < 0 ? colours.missed : colours.recovered;
    context.drawImage(backdrop, 0, 0, width, height);
    support(context, point, outcome);
    arrow(context);
    dot(context, camera.project(point), 17, "transparent", outcome, 4);
    const corners = atoms.map((corner) => camera.project(corner));
    const taken = [...corners, camera.project(scaled(G, REACH * radius))];
    corners.forEach((corner, i) => {
      dot(context, corner, 9, colours.series[i + 1], colours.background);
      name(context, `atom ${i + 1}`, corner, taken);
    });
    if (!turning) walk(context, index, blend);
    verdict.textContent = atom < 0 ? "Optimum: no atom" : `Optimum: atom ${atom + 1}`;
    verdict.style.color = outcome;
    line.textContent = turning ? "Let go, and FISTA sets out for it." : scene.frames[index].line;
  }

  function aim(direction) {
    [G, turning] = [direction, true];
    transport.seek(0);
  }

  function release() {
    const angles = anglesOf(G);
    if (String(angles) !== String(scene.angles)) return send("turned", angles);
    turning = false;
    transport.toggle();
  }

  /** The handle moves on a sphere, and passes to its other side each time that it meets the rim. */
  function steer(held, { x, y }) {
    const length = REACH * radius * camera.scale;
    const [right, up] = [(x - width / 2) / length, (height / 2 - y) / length];
    const outside = Math.hypot(right, up) >= 1;
    if (held.outside && !outside) held.side *= -1;
    held.outside = outside;
    aim(
      camera.direction([
        right,
        up,
        outside || flat() ? 0 : held.side * Math.sqrt(1 - right ** 2 - up ** 2),
      ]),
    );
  }

  function onSolid({ x, y }) {
    return Math.hypot(x - width / 2, y - height / 2) < radius * camera.scale;
  }

  draggable(stage, {
    grab(point) {
      const [x, y, near] = camera.project(scaled(G, REACH * radius));
      if (Math.hypot(point.x - x, point.y - y) < GRIP) return { side: near < 0 ? -1 : 1 };
      return !flat() && onSolid(point) ? { at: point } : null;
    },
    move(held, point) {
      if (held.side) return steer(held, point);
      camera.turn(point.x - held.at.x, point.y - held.at.y);
      held.at = point;
      paintBackdrop();
      transport.render();
    },
    drop: (held) => held.side && turning && release(),
  });
  stage.onpointermove = (event) =>
    (canvas.style.cursor = !flat() && onSolid(pointOf(event, stage)) ? "move" : "");
  handle.onkeydown = (event) => {
    const step = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] }[
      event.key
    ];
    if (!step) return;
    event.preventDefault();
    const [azimuth, elevation] = anglesOf(G).map((angle, i) => angle + KEY_DEGREES * step[i]);
    aim(heading(azimuth, flat() ? 0 : elevation));
    clearTimeout(timer);
    timer = setTimeout(release, 300);
  };

  return {
    update(data) {
      if (String(data.atoms) !== String(scene?.atoms)) camera = new Camera(rowsOf(data.view));
      scene = data;
      [mesh, atoms, path] = [meshOf(scene.mesh), rowsOf(scene.atoms), rowsOf(scene.path)];
      radius = Math.max(...mesh.points.map((point) => Math.hypot(...point)));
      [G, turning] = [heading(...scene.angles), false];
      transport.load(scene.frames);
    },
    draw() {
      [colours, width] = [palette(root), root.clientWidth];
      height = Math.min(width, Math.max(440, window.innerHeight - 268), 760);
      camera.frame(width, height, REACH * radius, HANDLE);
      paintBackdrop();
      transport.render();
    },
    destroy() {
      clearTimeout(timer);
      transport.destroy();
    },
  };
}
