// Says when the browser has painted what came before it.

const [SOON, LATER] = [100, 3000]; // ms
const INPUTS = ["pointerdown", "keydown"];

export default function create(_root, send) {
  let waiting, timer;

  function sayIn(ms) {
    clearTimeout(timer);
    if (waiting) timer = setTimeout(send, ms, "painted", true);
  }

  // A run asked for just after a click would undo that click, so the click's own run goes first.
  const giveWay = () => sayIn(LATER);
  for (const kind of INPUTS) addEventListener(kind, giveWay, true);
  return {
    update(data) {
      waiting = data.waiting;
      requestAnimationFrame(() => sayIn(SOON));
    },
    destroy() {
      clearTimeout(timer);
      for (const kind of INPUTS) removeEventListener(kind, giveWay, true);
    },
  };
}
