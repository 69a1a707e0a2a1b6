// Several runs side by side, under one scrubber. See explorer/plots/scenes/comparisons.py.

import { drawDeflations } from "./compare_deflations.js";
import { drawMomentum, drawPenalties } from "./compare_solvers.js";
import { clamp, element, palette, surface, write } from "./dom.js";
import { segment } from "./plot.js";
import { Transport } from "./transport.js";

const DRAW = { mu: drawPenalties, deflation: drawDeflations, solver: drawMomentum };
const HEIGHT = { least: 320, usual: 440, most: 700 };
const HEADING = 42; // the height of a column's name and outcome
const LEAST_COLUMN = 170; // a narrower screen gets the same drawing, made smaller

export default function create(root) {
  const [count, line] = [element("strong"), element("span")];
  const canvas = element("canvas", { role: "img" });
  const transport = new Transport(root, show);
  root.append(element("div", { class: "status brief" }, count, line), canvas, transport.element);
  let scene, colours, width, height, zoom;

  const scored = ({ name, recovered }) =>
    scene.k ? `${name} finds ${recovered} of ${scene.k}` : name;

  function show(index, blend) {
    if (!width) return;
    const context = surface(canvas, width, height, zoom);
    const across = width / scene.columns.length;
    const revealed = !scene.waiting || index === scene.frames.length - 1;
    const boxes = scene.columns.map((column, i) => {
      const middle = (i + 0.5) * across;
      const title = revealed ? scored(column) : column.name;
      write(context, colours, title, middle, 11, { size: across < 215 ? 14 : 17, weight: 700 });
      if (revealed) write(context, colours, column.outcome, middle, 30, { size: 14 });
      const divider = { strokeStyle: colours.neutral, lineWidth: 1, globalAlpha: 0.45 };
      const bottom = scene.kind === "solver" ? HEADING : height; // those two share their chart
      if (i) segment(context, [i * across, 2], [i * across, bottom], divider);
      return { x: i * across + 7, y: HEADING, width: across - 14, height: height - HEADING };
    });
    DRAW[scene.kind]({ context, colours, scene, index, blend }, boxes);
    count.textContent = scene.frames[index].title;
  }

  return {
    update(data) {
      scene = data;
      line.textContent = scene.line;
      const said = (column) => `${scored(column)}. ${column.outcome}.`;
      canvas.ariaLabel = scene.columns.map(said).join(" ");
      transport.load(scene.frames, Boolean(scene.waiting || scene.presenting));
    },
    draw() {
      const fitting = root.clientWidth / (LEAST_COLUMN * scene.columns.length);
      zoom = Math.min(scene.presenting ? 1.25 : 1, fitting);
      const wanted = scene.fill ? transport.roomFor(canvas) : HEIGHT.usual;
      [colours, width] = [palette(root), root.clientWidth / zoom];
      height = clamp(wanted / zoom, HEIGHT.least, HEIGHT.most);
      transport.render();
    },
    destroy: () => transport.destroy(),
  };
}
