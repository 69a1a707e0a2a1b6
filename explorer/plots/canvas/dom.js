// Elements, colours and sharp canvases. Text only ever enters the page as text.

const SVG = "http://www.w3.org/2000/svg";

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else node.setAttribute(name, value);
  }
  node.append(...children);
  return node;
}

/** element("button", { class: "primary", onclick }, "Play") */
export function element(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS(SVG, tag), attributes, children);
}

/** Red, green and blue of "#rrggbb". */
export function channels(hex) {
  return [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
}

/** The theme's colours and font, for drawing on a canvas. Read them anew in each `draw`. */
export function palette(root) {
  const style = getComputedStyle(root);
  const read = (name) => style.getPropertyValue(`--${name}`).trim();
  const roles = ["true", "recovered", "missed", "iterate", "neutral", "accent", "negative"];
  const dark = channels(read("st-background-color"))[1] < 128;
  return {
    dark,
    positive: read(dark ? "positive-on-dark" : "positive"),
    ...Object.fromEntries(roles.map((role) => [role, read(role)])),
    series: Array.from({ length: 9 }, (_, i) => read(`series-${i}`)),
    text: read("st-text-color"),
    background: read("st-background-color"),
    panel: read("st-secondary-background-color"),
    font: style.fontFamily,
  };
}

/** Size and clear a canvas, and return a context that draws sharply in CSS pixels times `zoom`. */
export function surface(canvas, width, height, zoom = 1) {
  const ratio = zoom * (window.devicePixelRatio || 1);
  const [across, down] = [Math.round(width * ratio), Math.round(height * ratio)];
  if (canvas.width !== across || canvas.height !== down) {
    Object.assign(canvas, { width: across, height: down });
  }
  Object.assign(canvas.style, { width: `${zoom * width}px`, height: `${zoom * height}px` });
  const context = canvas.getContext("2d");
  context.setTransform(ratio, 0, 0, ratio, 0, 0);
  context.clearRect(0, 0, width, height);
  return context;
}

export function reducedMotion() {
  return matchMedia("(prefers-reduced-motion: reduce)").matches;
}

export function clamp(value, low, high) {
  return Math.min(high, Math.max(low, value));
}

/** Text on a canvas. A `halo` in the background's colour keeps it legible over a drawing. */
export function write(context, colours, text, x, y, style = {}) {
  const { size = 13, weight = 400, align = "center", colour = colours.text, halo = false } = style;
  context.font = `${weight} ${size}px ${colours.font}`;
  Object.assign(context, { textAlign: align, textBaseline: "middle", fillStyle: colour });
  if (halo) {
    Object.assign(context, { strokeStyle: colours.background, lineWidth: 4, lineJoin: "round" });
    context.strokeText(text, x, y);
  }
  context.fillText(text, x, y);
}

/** Join points [x, y] with a line, or fill their outline, in the canvas's own style names. */
export function trace(context, points, { dash = [], closed = false, ...style }) {
  context.save();
  Object.assign(context, { lineJoin: "round", lineCap: "round" }, style);
  context.setLineDash(dash);
  context.beginPath();
  for (const [x, y] of points) context.lineTo(x, y);
  if (closed) context.closePath();
  if (style.fillStyle) context.fill();
  if (style.strokeStyle) context.stroke();
  context.restore();
}

export function dot(context, [x, y], radius, fill, rim = fill, lineWidth = 2) {
  Object.assign(context, { fillStyle: fill, strokeStyle: rim, lineWidth });
  context.beginPath();
  context.arc(x, y, radius, 0, 2 * Math.PI);
  context.fill();
  context.stroke();
}
