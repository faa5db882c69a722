import { find } from "./dom.ts";
import { read, write } from "./storage.ts";

const KEY = "atr.theme";

/** The colours follow the system's, until the button says otherwise. */
export function followTheme(): void {
  const button = find("#theme", HTMLButtonElement);
  const system = matchMedia("(prefers-color-scheme: dark)");
  let chosen = read(KEY);
  const show = (): void => {
    const isDark = chosen === null ? system.matches : chosen === "dark";
    document.documentElement.dataset.theme = isDark ? "dark" : "light";
    button.ariaPressed = String(isDark);
  };
  show();
  system.addEventListener("change", show);
  button.addEventListener("click", () => {
    chosen = button.ariaPressed === "true" ? "light" : "dark";
    write(KEY, chosen);
    show();
  });
}
