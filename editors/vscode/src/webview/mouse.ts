/**
 * The first half of a double click changes the page, so the second would press whatever has come
 * under the mouse. Only a control marked `data-repeats` takes both.
 */
export function ignoreSecondClicks(): void {
  let first: string | undefined;
  const filter = (event: MouseEvent): void => {
    const control = (event.target as Element).closest<HTMLElement>("[data-key]");
    const { key, repeats } = control?.dataset ?? {};
    if (event.detail <= 1) first = key;
    else if (repeats === undefined || key !== first) event.stopPropagation();
  };
  document.addEventListener("click", filter, { capture: true });
}
