/** @param {Element} control */
const nameOf = (control) => control.ariaLabel ?? control.textContent;

/**
 * Notes where the focus is in a list. The result puts it on the same control after a redraw or,
 * if that has gone, on the row that took its place.
 * @param {HTMLElement} list
 */
export function holdFocus(list) {
  const focused = document.activeElement;
  if (!focused || !list.contains(focused)) return () => {};
  const position = [...list.querySelectorAll("li")].findIndex((row) => row.contains(focused));

  /** @param {Element} scope */
  const sameIn = (scope) =>
    [...scope.querySelectorAll("button"), ...scope.querySelectorAll("input")].find(
      (control) => !control.disabled && nameOf(control) === nameOf(focused),
    );

  return () => {
    const rows = list.querySelectorAll("li");
    const row = rows[Math.min(position, rows.length - 1)] ?? list;
    const first = [...row.querySelectorAll("button")].find((button) => !button.disabled);
    (sameIn(row) ?? sameIn(list) ?? first ?? list).focus({ preventScroll: true });
  };
}
