import { find } from "./dom.ts";

/** The colours follow the system's, until the button says otherwise. */
export function followTheme(): void {
  const button = find("#theme", HTMLButtonElement);
  const system = matchMedia("(prefers-color-scheme: dark)");
  const set = (isDark: boolean): void => {
    document.documentElement.dataset.theme = isDark ? "dark" : "light";
    button.ariaPressed = String(isDark);
  };
  set(system.matches);
  system.addEventListener("change", ({ matches }) => {
    set(matches);
  });
  button.addEventListener("click", () => {
    set(button.ariaPressed !== "true");
  });
}
