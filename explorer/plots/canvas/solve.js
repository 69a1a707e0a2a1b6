// One solve, line by line: the code, the matrix that its lit line made, and charts of the progress.

import { clamp, dot, element, palette, surface, trace, write } from "./dom.js";
import { Listing } from "./listing.js";
import { axes, power, segment } from "./plot.js";
import { between, card, heat, PLAIN, rowOf } from "./tiles.js";
import { Transport } from "./transport.js";

const HEIGHT = { least: 350, usual: 420, most: 620 };

export default function create(root) {
  const [step, line] = [element("strong"), element("span")];
  const canvas = element("canvas", {
    role: "img",
    "aria-label": "One solve beside the true component",
  });
  const [picture, listing] = [element("div", { class: "picture" }, canvas), new Listing()];
  const transport = new Transport(root, show);
  root.append(
    element("div", { class: "status" }, step, line),
    element("div", { class: "beside" }, picture, listing.element),
    transport.element,
  );
  let solve, colours, width, height, zoom, context;

  function pictures(room, frame, now) {
    const size = Math.min(width / 4 - 10, room - 26);
    const square = { rows: solve.truth.length, columns: solve.truth.length };
    const tile = (values) => (box) => card(context, colours, solve.look, values, PLAIN, box);
    const matrix = (values) => (box) => heat(context, colours, values, square, box, 127);
    const panels = [
      [frame.guess, tile(now("guesses"))],
      [`True ${solve.target + 1}`, tile(solve.truth)],
      [frame.name, matrix(now("matrices")), colours.iterate],
      ["Its atom d·dᵀ", matrix(solve.atom)],
    ];
    panels.forEach(([title, drawing, colour], i) => {
      const x = ((i + 0.5) * width) / 4;
      write(context, colours, title, x, 9, { size: 13, weight: 600, colour });
      drawing({ x: x - size / 2, y: 20, size });
    });
  }

  function bars(box, heights, options, colour, strongest) {
    const at = axes(context, colours, box, { ...options, x: [0.4, heights.length + 0.6] });
    heights.forEach((value, i) => {
      const top = clamp(value, ...options.y);
      const corners = [at(i + 0.6, 0), at(i + 0.6, top), at(i + 1.4, top), at(i + 1.4, 0)];
      trace(context, corners, { fillStyle: colour, globalAlpha: i === strongest ? 1 : 0.55 });
    });
  }

  function curves(box, field, options, cursor) {
    const all = solve.traces.flatMap((curve) => [...curve[field]]);
    const y = [Math.min(...all), Math.max(...all)];
    const x = [0, Math.max(...solve.traces.map((curve) => curve[field].length)) - 1];
    const at = axes(context, colours, box, { ...options, across: "step", x, y });
    solve.traces.forEach((curve, plain) => {
      const strokeStyle = plain ? colours.accent : colours.iterate;
      const points = Array.from(curve[field], (value, i) => at(i, value));
      trace(context, points, { strokeStyle, lineWidth: 2, dash: plain ? [5, 5] : [] });
      for (const [u, v] of Array.from(curve.restarts, (i) => points[i]))
        segment(context, [u, v - 5], [u, v + 5], { strokeStyle, lineWidth: 1 });
    });
    dot(
      context,
      at(cursor, solve.traces[0][field][cursor]),
      5,
      colours.iterate,
      colours.background,
    );
  }

  function show(index, blend) {
    if (!width) return;
    context = surface(canvas, width, height, zoom);
    const now = (field) =>
      between(rowOf(solve[field], Math.max(index - 1, 0)), rowOf(solve[field], index), blend);
    const top = Math.min(0.3 * height, width / 4 + 22);
    const [across, down] = [width / 2, (height - top) / 2];
    const box = (i, j) => ({ x: i * across, y: top + j * down, width: across, height: down });
    const frame = solve.frames[index];
    pictures(top, frame, now);
    const spectrum = { title: `Eigenvalues of ${frame.name}`, across: "rank", up: "eigenvalue" };
    bars(box(0, 0), now("eigenvalues"), { ...spectrum, y: [-0.1, 1.3] }, colours.iterate, 0);
    const cosines = { title: "B against each atom", across: "true atom", up: "cosine", y: [0, 1] };
    bars(box(0, 1), now("cosines"), cosines, colours.true, solve.target);
    curves(box(1, 0), "objective", { title: "Objective", up: "higher is better" }, frame.step);
    curves(box(1, 1), "log_gaps", { title: "Duality gap", up: "gap", ...power }, frame.step);
    step.textContent = `Step ${frame.step}`;
    line.textContent = frame.line;
    listing.light(frame.action);
  }

  return {
    update(data) {
      solve = data;
      listing.load(solve.listing);
      transport.load(solve.frames);
    },
    draw() {
      zoom = solve.presenting ? 1.25 : 1;
      const wanted = solve.fill ? transport.roomFor(canvas) : HEIGHT.usual;
      [colours, width] = [palette(root), picture.clientWidth / zoom];
      height = clamp(wanted / zoom, HEIGHT.least, HEIGHT.most);
      transport.render();
    },
    destroy: () => transport.destroy(),
  };
}
