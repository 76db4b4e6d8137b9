import type { Failure, QuerySummary } from "./api.ts";
import { el, patch, svg } from "./dom.ts";
import { clockTime } from "./format.ts";
import { themeButton } from "./theme.ts";
import { linkTo, placeOf, type Section } from "./view.ts";
import { button, shownState } from "./widgets.ts";

const SECTIONS: readonly (readonly [Section, label: string, iconPath: string])[] = [
  ["queries", "Queries", "M1.5 8h3l2-5 3 10 2-5h3"],
  ["sql", "SQL", "M2.5 4l4 4-4 4M8.5 12.5h5"],
  ["tables", "Tables", "M2 3h12v10H2zM2 6.5h12M6.5 6.5V13"],
  ["functions", "Functions", "M12 2.5C9 2 8.5 3.5 8 8s-1 6-4 5.5M5 7h6"],
  ["bad-records", "Bad records", "M8 2l6.5 11.5h-13zM8 6.5v3M8 11.5v.1"],
];

/** The frame around every view: navigation, and the state of the connection. */
export class Shell {
  readonly main = el("main", { tabindex: "-1" });
  readonly #navigation = el("nav", { "aria-label": "Sections" });
  readonly #status = el("span", { class: "connection", role: "status" }, "Connecting");
  readonly #banner = el("div", { class: "banner", role: "alert" });
  #answeredAtMs: number | undefined;

  constructor(parent: HTMLElement) {
    const brand = el(
      "a",
      { class: "brand", href: linkTo("queries") },
      el("img", { src: "console/icon.svg", alt: "" }),
      "Millrace",
    );
    parent.append(
      button("Skip to the content", () => this.main.focus(), "skip"),
      el("aside", "sidebar", brand, this.#navigation, el("footer", "", this.#status, themeButton())),
      el("div", "content", this.#banner, this.main),
    );
  }

  showNavigation(queries: readonly QuerySummary[]): void {
    const here = placeOf(location.hash);
    const queryLinks = queries.map((query) =>
      el(
        "a",
        {
          href: linkTo("queries", query.name),
          title: `${query.name}: ${shownState(query)}`,
          "data-state": shownState(query),
          "aria-current": here.section === "queries" && here.name === query.name && "page",
        },
        el("span", "dot"),
        el("span", "clipped", query.name),
      ),
    );
    const links = SECTIONS.map(([section, label, d]) => {
      const isHere = here.section === section && (section !== "queries" || here.name === undefined);
      const icon = svg("svg", { viewBox: "0 0 16 16", "aria-hidden": "true" }, svg("path", { d }));
      return el("a", { href: linkTo(section), "aria-current": isHere && "page" }, icon, label);
    });
    patch(this.#navigation, links[0], el("div", "query-links", ...queryLinks), ...links.slice(1));
  }

  showLive(): void {
    this.#answeredAtMs = Date.now();
    this.#showConnection("live", "Live");
  }

  showLocked(): void {
    this.#showConnection("locked", "Locked");
  }

  showLost({ message }: Failure): void {
    const age = this.#answeredAtMs === undefined ? "" : ` What you see is from ${clockTime(this.#answeredAtMs)}.`;
    this.#showConnection("lost", "Disconnected", `${message}${age} Trying again…`);
  }

  #showConnection(state: string, label: string, banner?: string): void {
    document.body.dataset.connection = state;
    patch(this.#status, el("span", "dot"), label);
    patch(this.#banner, banner);
  }
}
