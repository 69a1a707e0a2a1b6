// The player's controls: play and pause, single steps, a scrubber with its stages, and speed.

import { clamp, element, reducedMotion, svg } from "./dom.js";

const ICONS = {
  Play: "M4 2l10 6-10 6z",
  Pause: "M3 2h4v12H3zM9 2h4v12H9z",
  "Step back": "M3 3h2v10H3zM13 3v10L5 8z",
  "Step forward": "M11 3h2v10h-2zM3 3v10l8-5z",
};
const SPEEDS = [0.25, 0.5, 1, 2, 4];
const MOVE_MS = 1100; // a frame that lasts longer holds still for the rest, to be read
const REDRAW_MS = 30; // smooth enough, at half the work for a machine with no graphics card
const FOLD_MARGIN = 14; // pixels under the controls
const GIVE_WAY_MS = 250;
const INPUTS = ["keydown", "pointerup"];
const KEYS = "Space plays and pauses; ← and → step; Home and End jump; + and − change the speed.";

function labelled(button, name) {
  const icon = svg(
    "svg",
    { viewBox: "0 0 16 16", width: 15, height: 15 },
    svg("path", { d: ICONS[name] }),
  );
  button.replaceChildren(icon);
  button.setAttribute("aria-label", name);
  button.title = `${name}. ${KEYS}`;
  return button;
}

/**
 * Calls `show(frame, blend)`: `blend` of the way to that frame from the one before. Whenever the
 * player is at rest `blend` is 1, so a still picture is always a real iterate.
 */
export class Transport {
  constructor(root, show) {
    Object.assign(this, { root, show, frames: [], time: 0, playing: false, visible: true });
    const button = (name, onclick) => labelled(element("button", { onclick }), name);
    this.toggler = button("Play", () => this.toggle());
    this.toggler.className = "primary";
    this.scrubber = element("input", {
      type: "range",
      max: 1,
      step: "any",
      "aria-label": "Scrubber",
    });
    this.scrubber.oninput = () => this.scrub(Number(this.scrubber.value));
    this.marks = element("div", { class: "marks" });
    const options = SPEEDS.map((speed) => element("option", { value: speed }, `${speed}×`));
    this.speed = Object.assign(element("select", { "aria-label": "Speed" }, ...options), {
      value: 1,
    });
    this.element = element(
      "div",
      { class: "transport" },
      this.toggler,
      button("Step back", () => this.seek(this.frame - 1)),
      button("Step forward", () => this.seek(this.frame + 1)),
      element("div", { class: "track" }, this.scrubber, this.marks),
      this.speed,
    );
    root.tabIndex = 0;
    this.listener = (event) => this.press(event);
    document.addEventListener("keydown", this.listener);
    // A control elsewhere is being used, so the page is about to need the processor.
    this.giveWay = (event) => {
      if (!event.composedPath().includes(root)) this.restUntil = performance.now() + GIVE_WAY_MS;
    };
    for (const kind of INPUTS) document.addEventListener(kind, this.giveWay, true);
    this.observer = new IntersectionObserver(
      (entries) => (this.visible = entries.at(-1).intersectionRatio > 0.2),
      { threshold: 0.2 },
    );
    this.observer.observe(root);
  }

  /** Start on `frames`, each with its `stage` and its length `ms`. A presenter's film waits. */
  load(frames, paused = "presenting" in this.root.dataset) {
    let total = 0;
    this.frames = frames;
    this.ends = frames.map(({ ms }) => (total += ms));
    this.stages = [];
    frames.forEach(({ stage, ms }, i) => {
      if (stage !== frames[i - 1]?.stage)
        this.stages.push({ stage, first: i, from: this.ends[i] - ms });
      this.stages.at(-1).to = this.ends[i];
    });
    const mark = ({ stage, first }) =>
      element("button", { title: stage, onclick: () => this.seek(first) }, stage);
    this.marks.replaceChildren(...this.stages.map(mark));
    this.time = reducedMotion() && !paused ? total : 0;
    this.run(!reducedMotion() && !paused);
  }

  /** The height at which `canvas` leaves these controls just in view, on a page not yet scrolled. */
  roomFor(canvas) {
    const scrolled = this.root.getRootNode().host?.closest("[data-testid=stMain]")?.scrollTop ?? 0;
    const top = canvas.getBoundingClientRect().top + scrolled;
    return Math.floor(innerHeight - top - this.element.offsetHeight - FOLD_MARGIN);
  }

  get frame() {
    return Math.max(
      0,
      this.ends.findIndex((end) => end >= this.time),
    );
  }

  /** With `lazily`, a picture that holds still is not drawn again. */
  render(lazily = false) {
    const { frame, time } = this;
    const { ms } = this.frames[frame];
    const moved = clamp((time - this.ends[frame] + ms) / Math.min(ms, MOVE_MS), 0, 1);
    const eased = ms < 400 ? moved : moved * moved * (3 - 2 * moved);
    const current = this.stages.findLastIndex(({ first }) => first <= frame);
    const { from, to, stage } = this.stages[current];
    this.scrubber.value = (current + (time - from) / (to - from)) / this.stages.length;
    this.scrubber.ariaValueText = `${stage}, frame ${frame + 1} of ${this.frames.length}`;
    for (const [i, mark] of [...this.marks.children].entries())
      mark.classList.toggle("current", i === current);
    this.root.dataset.frame = frame;
    const blend = frame && this.playing && !reducedMotion() ? eased : 1;
    if (!lazily || frame + blend !== this.shown) this.show(frame, blend);
    this.shown = frame + blend;
  }

  run(playing) {
    this.playing = playing;
    labelled(this.toggler, playing ? "Pause" : "Play");
    cancelAnimationFrame(this.request);
    let last = performance.now();
    const tick = (now) => {
      this.request = requestAnimationFrame(tick);
      if (now - last < REDRAW_MS) return;
      const elapsed = Math.min(now - last, 10 * REDRAW_MS); // a hidden tab does not run ahead
      last = now;
      // Out of sight, or about to be replaced: leave the processor to the page and the fit.
      if (!this.visible || this.root.getRootNode().host?.closest("[data-stale=true]")) return;
      if (now < this.restUntil) return;
      this.time += elapsed * this.speed.value;
      if (this.time >= this.ends.at(-1)) this.seek(Infinity);
      else this.render(true);
    };
    if (playing) this.request = requestAnimationFrame(tick);
  }

  seek(frame) {
    this.time = this.ends[clamp(frame, 0, this.ends.length - 1)];
    this.run(false);
    this.render();
  }

  scrub(share) {
    const along = share * this.stages.length;
    const current = Math.min(Math.floor(along), this.stages.length - 1);
    const { from, to } = this.stages[current];
    this.time = from + (along - current) * (to - from);
    this.seek(this.frame);
  }

  toggle() {
    if (this.playing) return this.seek(this.frame);
    if (this.time >= this.ends.at(-1)) this.time = 0;
    this.run(true);
  }

  /** Keys are this player's if it has the focus, or if it is in view and no control has. */
  press(event) {
    const [target] = event.composedPath();
    const free = target.matches("body, [data-testid=stMain]") && this.visible;
    const own = this.root.contains(target) && target !== this.speed;
    if (!(own || free) || event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey)
      return;
    if (event.key === " " && target.matches("button")) return;
    const hurry = (by) =>
      (this.speed.selectedIndex = clamp(this.speed.selectedIndex + by, 0, SPEEDS.length - 1));
    const action = {
      " ": () => this.toggle(),
      ArrowLeft: () => this.seek(this.frame - 1),
      ArrowRight: () => this.seek(this.frame + 1),
      "+": () => hurry(1),
      "-": () => hurry(-1),
      ...(own && { Home: () => this.seek(0), End: () => this.seek(Infinity) }),
    }[event.key];
    if (!action) return;
    event.preventDefault();
    action();
  }

  destroy() {
    this.run(false);
    this.observer.disconnect();
    document.removeEventListener("keydown", this.listener);
    for (const kind of INPUTS) document.removeEventListener(kind, this.giveWay, true);
  }
}
