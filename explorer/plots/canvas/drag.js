// Dragging by mouse, pen or finger.

/** Where an event is, in CSS pixels from the top left corner of `target`. */
export function pointOf(event, target) {
  const box = target.getBoundingClientRect();
  return { x: event.clientX - box.left, y: event.clientY - box.top };
}

/**
 * `grab(point)` returns what is held there, or null to leave the gesture to the page, which then
 * scrolls. `move(held, point)` and `drop(held, point)` follow.
 */
export function draggable(target, { grab, move, drop }) {
  let held = null;
  let pointer = null;
  target.addEventListener("pointerdown", (event) => {
    if (event.button || held !== null) return;
    held = grab(pointOf(event, target)) ?? null;
    if (held === null) return;
    pointer = event.pointerId;
    target.setPointerCapture(pointer);
  });
  // This comes after pointerdown, so only a finger that holds something stops the scrolling.
  target.addEventListener("touchstart", (event) => held !== null && event.preventDefault(), {
    passive: false,
  });
  target.addEventListener("pointermove", (event) => {
    if (held !== null && event.pointerId === pointer) move(held, pointOf(event, target));
  });
  for (const kind of ["pointerup", "pointercancel"]) {
    target.addEventListener(kind, (event) => {
      if (held === null || event.pointerId !== pointer) return;
      const released = held;
      held = null;
      drop?.(released, pointOf(event, target));
    });
  }
}
