// What the mouse, touch and keyboard do on the timeline. Plain scrolling is left to the browser.

export const ZOOM_STEP = 1.6;
const DRAG_PX = 4; // A press that moves less than this is a click.
const PAN_STEP_PX = 120;

export const HELP = [
  ["Drag beside the bars, or the arrow keys", "Pan"],
  ["Drag a contact, or select it and choose Pin", "Move it to another antenna or time"],
  ["Click a device or an outage, or use Set-up", "Edit it"],
  ["Ctrl + Z", "Undo the last edit"],
  ["Ctrl + wheel, pinch, + or −", "Zoom"],
  ["Double-click", "Zoom in until labels can be read"],
  ["0", "Show the whole plan"],
  ["Shift + arrow keys", "Select the next task that way"],
  ["Esc", "Clear the selection"],
  ["/", "Search; Enter goes to the next match"],
];

export function listenToPointer(canvas, timeline) {
  let press = null;

  function giveUp() {
    press = null;
    timeline.endDrag({ drops: false });
  }

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    press = {
      x: event.clientX,
      y: event.clientY,
      dragging: false,
      grip: timeline.gripAt(event.offsetX, event.offsetY),
    };
    canvas.setPointerCapture(event.pointerId);
  });
  canvas.addEventListener("pointermove", (event) => {
    if (!press) return timeline.hover(event.offsetX, event.offsetY);
    const [dx, dy] = [press.x - event.clientX, press.y - event.clientY];
    if (!press.dragging && Math.hypot(dx, dy) < DRAG_PX) return;
    press = { ...press, x: event.clientX, y: event.clientY, dragging: true };
    if (press.grip) timeline.dragTo(press.grip, event.offsetX, event.offsetY);
    else timeline.panBy(dx, dy);
  });
  canvas.addEventListener("pointerup", (event) => {
    if (press && !press.dragging) timeline.clickAt(event.offsetX, event.offsetY);
    else timeline.endDrag({ drops: true });
  });
  canvas.addEventListener("dblclick", (event) => timeline.closeInAt(event.offsetX));
  canvas.addEventListener("lostpointercapture", giveUp);
  canvas.closest(".scroller").addEventListener("keydown", ({ key }) => key === "Escape" && giveUp());
  canvas.addEventListener("pointerleave", () => timeline.hover(-1, -1));
  canvas.addEventListener("wheel", (event) => onWheel(event, timeline), { passive: false });
}

function onWheel(event, timeline) {
  // Browsers report a touchpad's pinch as a wheel with Ctrl held.
  if (event.ctrlKey || event.metaKey) {
    const notches = Math.max(-1, Math.min(1, -event.deltaY / 40));
    timeline.zoom(1.3 ** notches, event.offsetX);
  } else if (event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY)) {
    timeline.panBy(event.deltaX || event.deltaY, 0);
  } else {
    return;
  }
  event.preventDefault();
}

export function listenToKeys(element, timeline) {
  const arrow = (dx, dy) => (event) => {
    if (event.shiftKey) timeline.selectNeighbour(dx, dy);
    else timeline.panBy(dx * PAN_STEP_PX, (dy * PAN_STEP_PX) / 2);
  };
  const actions = {
    ArrowLeft: arrow(-1, 0),
    ArrowRight: arrow(1, 0),
    ArrowUp: arrow(0, -1),
    ArrowDown: arrow(0, 1),
    "+": () => timeline.zoom(ZOOM_STEP),
    "=": () => timeline.zoom(ZOOM_STEP),
    "-": () => timeline.zoom(1 / ZOOM_STEP),
    0: () => timeline.showAll(),
  };
  element.addEventListener("keydown", (event) => {
    if (!actions[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    actions[event.key](event);
  });
}
