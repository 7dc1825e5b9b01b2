/** The small parts and the wording that the views share. */
const Parts = (() => {
  const { html } = Dom;

  /** @type {Record<Kind, {title: string, purpose: string, option: string}>} */
  const KINDS = {
    orthogonal: {
      title: "Exact orthogonality",
      purpose: "Uncorrelated factors, wherever that is possible. Suits most work.",
      option: "",
    },
    spread: {
      title: "Best spread",
      purpose: "Fills the space best, at a tiny correlation. For surrogate models.",
      option: " --prefer spread",
    },
    second_order: {
      title: "Second order",
      purpose: "Curvature and interactions cannot bias the main effects.",
      option: " --second-order",
    },
  };
  const ALL_KINDS = /** @type {Kind[]} */ (Object.keys(KINDS));

  /**
   * "1 factor", "2 factors".
   * @param {number} count
   * @param {string} thing
   */
  const counted = (count, thing) =>
    `${count.toLocaleString("en")} ${thing}${count === 1 ? "" : "s"}`;

  /**
   * A measure to three significant digits. Null stands for one that is too large for a float.
   * @param {number | null} value
   */
  function figure(value) {
    if (value === null) return "∞";
    if (value === 0) return "0";
    if (value < 1e-4 || value >= 1e5) return value.toExponential(2);
    return value < 100 ? value.toPrecision(3) : value.toFixed(0);
  }

  /**
   * A clause of Python's as a sentence.
   * @param {string} clause
   */
  const sentence = (clause) => `${clause[0].toUpperCase()}${clause.slice(1)}.`;

  /** @param {{orthogonal: boolean, second_order: boolean}} design */
  function quality({ orthogonal, second_order }) {
    if (second_order) return "second-order orthogonal";
    return orthogonal ? "exactly orthogonal" : "nearly orthogonal";
  }

  /** @param {{orthogonal: boolean, second_order: boolean}} design */
  const badge = (design) =>
    html("span", { class: design.orthogonal ? "badge exact" : "badge" }, quality(design));

  /**
   * @param {string} href
   * @param {string} text
   * @param {string} [className]
   */
  const link = (href, text, className) => html("a", { href, class: className }, text);

  /** @param {string} id */
  const idLink = (id) => link(Addresses.ofId(id), id, "id");

  /**
   * @param {string} title
   * @param {(Node | string | false)[]} introduction
   */
  const heading = (title, ...introduction) =>
    html(
      "div",
      { class: "heading" },
      html("h1", { tabindex: -1 }, title),
      introduction.length > 0 && html("p", {}, ...introduction),
    );

  /**
   * @param {string} title
   * @param {(Node | string | false | null | undefined)[]} content
   */
  const card = (title, ...content) =>
    html("section", { class: "card" }, html("h2", {}, title), ...content);

  /** @param {(Node | string | false)[]} content */
  const hint = (...content) => html("p", { class: "hint" }, ...content);

  /**
   * @param {"info" | "warning" | "error"} level
   * @param {(Node | string | false | null)[]} content
   */
  const notice = (level, ...content) =>
    html("div", { class: `notice ${level}`, role: level === "error" && "alert" }, ...content);

  /** @param {(Node | false | null)[]} controls */
  const actions = (...controls) => html("div", { class: "actions" }, ...controls);

  /**
   * @param {string} label
   * @param {HTMLElement} control
   */
  const field = (label, control) =>
    html("label", { class: "field" }, html("span", {}, label), control);

  /**
   * A named figure, with a line on what it means.
   * @param {string} name
   * @param {string} value
   * @param {string} meaning
   */
  const measure = (name, value, meaning) =>
    html(
      "div",
      {},
      html("dt", {}, name),
      html("dd", { class: "value" }, value),
      html("dd", { class: "hint" }, meaning),
    );

  /** @param {(Node | string)[]} cells The first is the row's heading. */
  const tableRow = ([first, ...rest]) =>
    html(
      "tr",
      {},
      html("th", { scope: "row" }, first),
      ...rest.map((cell) => html("td", {}, cell)),
    );

  /**
   * A table that scrolls within its own box, by keyboard too.
   * @param {string} label
   * @param {string[]} headings
   * @param {(Node | string)[][]} rows
   * @param {string} className
   */
  function table(label, headings, rows, className) {
    const head = html("tr", {}, ...headings.map((text) => html("th", { scope: "col" }, text)));
    return html(
      "div",
      { class: `scrolling ${className}`, tabindex: 0, role: "region", "aria-label": label },
      html("table", {}, html("thead", {}, head), html("tbody", {}, ...rows.map(tableRow))),
    );
  }

  /**
   * @param {string} label
   * @param {() => string} text
   * @param {string} [className]
   */
  function copyButton(label, text, className) {
    /** @param {HTMLButtonElement} button */
    async function copy(button) {
      button.style.minWidth = `${button.offsetWidth}px`;
      button.textContent = (await Exporting.copy(text())) ? "Copied" : "The browser refused";
      setTimeout(() => Dom.fill(button, label), 2000);
    }
    return Dom.button(label, copy, { class: className, "aria-live": "polite" });
  }

  /** @param {string} text */
  const command = (text) =>
    html(
      "div",
      { class: "command" },
      html(
        "code",
        {},
        ...text.split(/( )/).map((word) => (word === " " ? word : html("span", {}, word))),
      ),
      copyButton("Copy", () => text, "small"),
    );

  let decimalCommas = false;

  /**
   * The buttons that hand out a table.
   * @param {() => string} fileName
   * @param {() => Column[]} columns
   */
  function exportButtons(fileName, columns) {
    const commas = html("input", { type: "checkbox", checked: decimalCommas });
    commas.addEventListener("change", () => {
      decimalCommas = commas.checked;
    });
    const download = () => Exporting.downloadCsv(fileName(), columns(), decimalCommas);
    return actions(
      Dom.button("Download CSV", download, { class: "primary" }),
      copyButton("Copy for pasting", () => Exporting.asText(columns(), "\t", decimalCommas)),
      html("label", { class: "check" }, commas, "Decimal commas"),
    );
  }

  /**
   * What the user is told when something has gone wrong.
   * @param {unknown} error
   */
  function failure(error) {
    const isFile = error instanceof Data.FileError;
    if (!isFile) console.error(error);
    const title = isFile ? "A file of this site cannot be used" : "This page has met a fault";
    const advice = "It needs a browser from mid-2023 or later, and undamaged files.";
    const cause = isFile ? error.message : `${advice} The browser says: ${error}`;
    return notice("error", html("h2", {}, title), html("p", {}, cause));
  }

  return {
    KINDS,
    ALL_KINDS,
    counted,
    figure,
    sentence,
    quality,
    badge,
    link,
    idLink,
    heading,
    card,
    hint,
    notice,
    actions,
    field,
    measure,
    tableRow,
    table,
    copyButton,
    command,
    exportButtons,
    failure,
  };
})();
