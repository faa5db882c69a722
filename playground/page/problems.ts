/** What the compiler says of the program, under the editor. */

import { counted, element, find, prose } from "./dom.ts";
import type { Editor } from "./editor/editor.ts";
import type { Answer, Checked, Problem } from "./engine/protocol.ts";

function card(problem: Problem, editor: Editor): HTMLElement {
  const { severity, code, message, marks, rendered, fixes } = problem;
  const source = editor.text;
  const heading = element(
    "button",
    { className: "heading" },
    element("b", {}, code),
    ...prose(message),
  );
  heading.addEventListener("click", () => {
    if (marks[0]) editor.select(marks[0].span);
  });
  const buttons = fixes.map((fix) => {
    const button = element(
      "button",
      { className: "fix" },
      element("b", {}, "Fix"),
      ...prose(fix.title),
    );
    button.addEventListener("click", () => {
      editor.apply(fix, source);
    });
    return button;
  });
  // The first two lines are the message and its place. Notes are wrapped for a terminal, and
  // the fixes after them have buttons here.
  const [excerpt = "", ...notes] = rendered
    .replace(/\nhelp: [^]*/, "")
    .split("\n")
    .slice(2)
    .join("\n")
    .split(/\n *= /);
  return element(
    "article",
    { className: severity },
    heading,
    ...buttons,
    element("pre", {}, excerpt.replace(/^ *\|\n|\n *\|$/g, "")),
    ...notes.map((note) => element("p", {}, ...prose(note))),
  );
}

function verdict({ accepted, problems }: Checked): string {
  const errors = problems.filter(({ severity }) => severity === "error").length;
  if (!accepted) return `Refused: ${counted(errors, "error")}`;
  return problems.length > 0 ? `Accepted, with ${counted(problems.length, "warning")}` : "Accepted";
}

export function showProblems(answer: Answer<Checked>, editor: Editor): void {
  const [list, line] = [find("#problems", HTMLElement), find("#verdict", HTMLElement)];
  const problems = "reply" in answer ? answer.reply.problems : [];
  editor.showProblems(problems);
  list.replaceChildren(...problems.map((problem) => card(problem, editor)));
  list.hidden = problems.length === 0;
  line.textContent = "reply" in answer ? verdict(answer.reply) : answer.failure;
  line.className = "reply" in answer && answer.reply.accepted ? "accepted" : "refused";
}

/** Takes back what was said of another program. */
export function clearProblems(): void {
  find("#problems", HTMLElement).replaceChildren();
  find("#problems", HTMLElement).hidden = true;
  Object.assign(find("#verdict", HTMLElement), { textContent: "Checking…", className: "" });
}
