const CONTROLS = "button:enabled, input:enabled, a[href], summary, [tabindex='0']";

/** @param {Element} control */
const accessibleName = (control) => control.ariaLabel ?? control.textContent;

/**
 * Records which control has the keyboard focus, and returns a function that restores the focus if a
 * redraw has removed that control. If no control of the same name is left, the focus goes to the
 * row that is now in the same position.
 */
export function saveFocus() {
  const focused = document.activeElement;
  /** @type {HTMLElement | null | undefined} */
  const region = focused?.closest(".list") ?? focused?.closest(".live");
  if (!focused || !region) return () => {};
  const position = [...region.querySelectorAll("li")].findIndex((row) => row.contains(focused));

  /** @param {Element} scope */
  const controlsIn = (scope) =>
    /** @type {HTMLElement[]} */ ([...scope.querySelectorAll(CONTROLS)]);
  /** @param {Element} scope */
  const sameIn = (scope) =>
    controlsIn(scope).find((control) => accessibleName(control) === accessibleName(focused));

  return () => {
    if (document.activeElement !== document.body) return;
    const rows = region.querySelectorAll("li");
    const row = rows[Math.min(position, rows.length - 1)] ?? region;
    const first = controlsIn(row).find((control) => control.localName === "button");
    (sameIn(row) ?? sameIn(region) ?? first ?? region).focus({ preventScroll: true });
  };
}
