import type { PlanStep } from "./api.ts";
import { type Child, el, fill, svg } from "./dom.ts";
import { empty, scroller } from "./widgets.ts";

const ARROW_PX = 4;

const heightOf = (step: PlanStep): number => 1 + Math.max(0, ...step.inputs.map(heightOf));

/** Lets a narrow box break its lines between the words of a name, and after punctuation. */
const breakable = (text: string): Child[] =>
  text.split(/(?<=[a-z])(?=[A-Z])|(?<=[,:<])/).flatMap((part) => [part, el("wbr")]);

function holdingNote({ keeps, freedBy, isBounded }: NonNullable<PlanStep["holding"]>): HTMLElement {
  if (isBounded) return el("small", "", `Keeps ${keeps}.`);
  if (freedBy === undefined) return el("small", "growing", `Keeps ${keeps}. Nothing frees it, so it only grows.`);
  return el("small", "", `Keeps ${keeps}, freed by ${freedBy}.`);
}

/** A curve with an arrowhead, across or down as the style sheet has laid the two steps out. */
function edgePath(from: HTMLElement, to: HTMLElement): string {
  const right = from.offsetLeft + from.offsetWidth;
  // Offsets are rounded to whole pixels, which would tilt the arrows.
  const origin = (from.offsetParent ?? from).getBoundingClientRect();
  const middle = (node: HTMLElement) => {
    const { x, y, width, height } = node.getBoundingClientRect();
    return [x - origin.x + width / 2, y - origin.y + height / 2];
  };
  const [[fromX, fromY], [toX, toY]] = [middle(from), middle(to)];
  if (right < to.offsetLeft) {
    const bend = (right + to.offsetLeft) / 2;
    const head = `m${-ARROW_PX},${-ARROW_PX}l${ARROW_PX},${ARROW_PX}l${-ARROW_PX},${ARROW_PX}`;
    return `M${right},${fromY}C${bend},${fromY} ${bend},${toY} ${to.offsetLeft - 1},${toY}${head}`;
  }
  const bottom = from.offsetTop + from.offsetHeight;
  const bend = (bottom + to.offsetTop) / 2;
  const head = `m${-ARROW_PX},${-ARROW_PX}l${ARROW_PX},${ARROW_PX}l${ARROW_PX},${-ARROW_PX}`;
  return `M${fromX},${bottom}C${fromX},${bend} ${toX},${bend} ${toX},${to.offsetTop - 1}${head}`;
}

/** The running plan, from its sources to its sink. Each source has a lane, and a step spans the lanes that feed it. */
export class PlanGraph {
  readonly element = scroller("Plan", "plan");
  readonly #arrows = svg("svg", { "aria-hidden": "true" });
  readonly #observer = new ResizeObserver(() => this.#drawEdges());
  #edges: [from: HTMLElement, to: HTMLElement][] = [];
  #shown: string | undefined;

  show(plan: PlanStep | undefined): void {
    const text = JSON.stringify(plan ?? null);
    if (text === this.#shown) return;
    this.#shown = text;
    this.#edges = [];
    this.#observer.disconnect();
    if (plan === undefined) {
      fill(this.element, empty("No plan yet", "It appears once the query has started."));
      return;
    }
    const grid = el("div", "plan-grid", this.#arrows);
    this.#place(plan, grid, heightOf(plan), 1).node.classList.add("sink");
    fill(this.element, grid);
    this.#observer.observe(grid);
  }

  dispose(): void {
    this.#observer.disconnect();
  }

  #place(
    { label, gives, holding, inputs }: PlanStep,
    grid: HTMLElement,
    stage: number,
    lane: number,
  ): { node: HTMLElement; lanes: number } {
    const [name, ...words] = label.split(" ");
    const attributes = {
      class: inputs.length === 0 ? "step source" : holding ? "step stateful" : "step",
      title: label,
    };
    const node = el(
      "div",
      attributes,
      el("strong", "", ...breakable(name)),
      el("small", "", ...breakable(words.join(" "))),
      ...(holding ? [el("small", "", `It ${gives}.`), holdingNote(holding)] : []),
    );
    let lanes = 0;
    for (const input of inputs) {
      const placed = this.#place(input, grid, stage - 1, lane + lanes);
      this.#edges.push([placed.node, node]);
      lanes += placed.lanes;
    }
    lanes ||= 1;
    node.style.setProperty("--stage", String(stage));
    node.style.setProperty("--lanes", `${lane} / span ${lanes}`);
    grid.append(node);
    return { node, lanes };
  }

  #drawEdges(): void {
    fill(this.#arrows, ...this.#edges.map(([from, to]) => svg("path", { d: edgePath(from, to) })));
  }
}
