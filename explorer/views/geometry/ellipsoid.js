// The dual certificate: an ellipsoid through every component and its opposite.

import { dot, element, palette, surface, trace, write } from "../../plots/canvas/dom.js";
import { draggable } from "../../plots/canvas/drag.js";
import { Camera, meshOf, rowsOf, scaled, solid } from "../../plots/canvas/space.js";

const HEIGHT = 340;

export default function create(root) {
  const name = "An ellipsoid through every component";
  const canvas = root.appendChild(element("canvas", { role: "img", "aria-label": name }));
  let mesh, components, camera;

  function draw() {
    const [context, colours] = [surface(canvas, root.clientWidth, HEIGHT), palette(root)];
    const radius = Math.max(1.3, ...mesh.points.map((point) => 1.05 * Math.hypot(...point)));
    camera.frame(root.clientWidth, HEIGHT, radius);
    solid(context, camera, mesh.points, mesh.faces, colours.neutral, colours);
    components.forEach((d, i) => {
      const ends = [d, scaled(d, -1)].map((point) => camera.project(point));
      trace(context, ends, { strokeStyle: colours.series[i + 1], lineWidth: 2.5 });
      ends.forEach(([x, y, near], opposite) => {
        dot(context, [x, y], near < 0 ? 4 : 7, colours.series[i + 1], colours.background);
        write(context, colours, `${opposite ? "−" : ""}d${"₁₂₃₄"[i]}`, x, y - 17, {
          size: 15,
          halo: true,
        });
      });
    });
  }

  draggable(canvas, {
    grab: (at) =>
      mesh.faces.length && Math.abs(at.x - root.clientWidth / 2) < HEIGHT / 3 ? { at } : null,
    move(held, point) {
      camera.turn(point.x - held.at.x, point.y - held.at.y);
      held.at = point;
      draw();
    },
  });

  return {
    update(data) {
      if (String(rowsOf(data.components)) !== String(components))
        camera = new Camera(rowsOf(data.view));
      [mesh, components] = [meshOf(data.mesh), rowsOf(data.components)];
    },
    draw,
  };
}
