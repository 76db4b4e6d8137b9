import type { Failure, QuerySummary } from "./api.ts";
import { type Child, el } from "./dom.ts";

export function pageHeader(title: string, subtitle: Child, ...actions: Child[]): HTMLElement {
  return el("header", "page-header", el("div", "", el("h1", "", title), el("p", "muted", subtitle)), ...actions);
}

export function card(title: string, note: Child, ...content: Child[]): HTMLElement {
  return el("section", "card", el("header", "", el("h2", "", title), el("span", "note", note)), ...content);
}

export function empty(title: string, ...advice: Child[]): HTMLElement {
  return el("div", "empty", el("strong", "", title), el("p", "", ...advice));
}

export function failureBox({ code, message }: Failure): HTMLElement {
  // A line of SQL and the carets under it must not wrap, or they would part.
  const [words, excerpt] = message.split(/\n(?=.*\n\s*\^+$)/);
  return el(
    "div",
    { class: "failure", role: "alert" },
    el("strong", "", code),
    el("p", "", words),
    excerpt !== undefined && scroller("Where", "", el("pre", "", excerpt)),
  );
}

/** A query that a step holds is not to look as if all were well. */
export function shownState({ state, stuck }: QuerySummary): string {
  return stuck !== undefined && (state === "running" || state === "starting") ? "stuck" : state;
}

export function stateBadge(query: QuerySummary): HTMLElement {
  const state = shownState(query);
  return el("span", { class: "badge", "data-state": state }, el("span", "dot"), state);
}

export function facts(className: string, entries: readonly (readonly [string, ...Child[]])[]): HTMLElement {
  const items = entries.map(([name, ...value]) => el("div", "", el("dt", "", name), el("dd", "", ...value)));
  return el("dl", className, ...items);
}

/** A box that scrolls, and that the keyboard can reach to do so. */
export function scroller(label: string, className: string, ...content: Child[]): HTMLElement {
  return el("div", { class: `scroller ${className}`, tabindex: "0", role: "group", "aria-label": label }, ...content);
}

export interface Heading {
  readonly label: Child;
  readonly isNumeric?: boolean;
}

export function table(headings: readonly Heading[], rows: readonly (readonly Child[])[]): HTMLElement {
  const classOf = (column: number) => (headings[column].isNumeric ? "numeric" : undefined);
  const head = headings.map(({ label }, column) => el("th", { class: classOf(column), scope: "col" }, label));
  const body = rows.map((row) => el("tr", "", ...row.map((cell, column) => el("td", classOf(column), cell))));
  return el("table", "", el("thead", "", el("tr", "", ...head)), el("tbody", "", ...body));
}

export function button(label: string, onClick: () => unknown, className = ""): HTMLButtonElement {
  const element = el("button", { type: "button", class: `button ${className}` }, label);
  element.addEventListener("click", onClick);
  return element;
}
