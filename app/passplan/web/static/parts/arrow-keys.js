// A long list of buttons is one stop for the Tab key. The arrow keys move within it.

/** For a button's `tabindex`: the stop is the current item if it is listed, or else the first. */
export function tabStopIn(items, current) {
  const stop = items.includes(current) ? current : items[0];
  return (item) => (item === stop ? 0 : -1);
}

/** A keydown listener for the list. It also clicks the button that it comes to, if it `selects`. */
export function onArrowKeys(event, { selects = true, among = "button" } = {}) {
  const step = { ArrowDown: 1, ArrowRight: 1, ArrowUp: -1, ArrowLeft: -1 }[event.key];
  if (!step) return;
  event.preventDefault();
  const buttons = [...event.currentTarget.querySelectorAll(among)];
  if (!buttons.includes(event.target)) return;
  const next = buttons[buttons.indexOf(event.target) + step];
  if (selects) next?.click();
  next?.focus();
}
