// Streamlit calls a component anew on every run. This keeps one alive, and tells it what changed.

const ARRAYS = { float32: Float32Array, int32: Int32Array, int8: Int8Array, uint8: Uint8Array };

function unpacked(_key, value) {
  if (typeof value?.packed !== "string") return value;
  const text = atob(value.packed);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return Object.assign(new ARRAYS[value.kind](bytes.buffer), { shape: value.shape });
}

function start(create, parent) {
  const root = parent.appendChild(document.createElement("div"));
  root.className = "root";
  const mounted = { root };
  mounted.view = create(root, (event, value) => mounted.send(event, value));
  const observer = new ResizeObserver(() => requestAnimationFrame(() => redraw(mounted)));
  observer.observe(root);
  // A component that fills the screen must also follow the window, and whatever stands above it.
  const page = parent.host?.closest("[data-testid=stMainBlockContainer]");
  if (page) observer.observe(page);
  const resized = () => redraw(mounted);
  addEventListener("resize", resized);
  mounted.stop = () => {
    observer.disconnect();
    removeEventListener("resize", resized);
    mounted.view.destroy?.();
  };
  return mounted;
}

function redraw(mounted) {
  const width = mounted.root.clientWidth;
  const main = mounted.root.getRootNode().host?.closest("[data-testid=stMain]");
  const top = mounted.fills && mounted.root.getBoundingClientRect().top + (main?.scrollTop ?? 0);
  const room = mounted.fills && Math.round(innerHeight - top);
  const look = `${width} ${room} ${getComputedStyle(mounted.root).color}`;
  if (!width || look === mounted.look) return;
  mounted.look = look;
  mounted.view.draw?.();
  mounted.root.dataset.drawn = mounted.version; // for whoever waits for a repaint
}

export function host(create) {
  const alive = new WeakMap();
  return ({ parentElement, data, setTriggerValue }) => {
    if (!alive.has(parentElement)) alive.set(parentElement, start(create, parentElement));
    const mounted = alive.get(parentElement);
    mounted.send = setTriggerValue;
    const text = new TextDecoder().decode(data);
    if (text !== mounted.text) {
      Object.assign(mounted, { text, look: null, version: (mounted.version ?? 0) + 1 });
      const scene = JSON.parse(text, unpacked);
      mounted.fills = Boolean(scene?.fill);
      mounted.root.toggleAttribute("data-presenting", Boolean(scene?.presenting));
      mounted.view.update(scene);
    }
    redraw(mounted);
    return mounted.stop;
  };
}
