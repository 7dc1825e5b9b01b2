/** A scatter-plot matrix: plots below the diagonal, names on it, and correlations above. */
const ScatterMatrix = (() => {
  const { html, svg } = Dom;
  const MOST_SHOWN = 6;
  const LEAST_PANEL_PIXELS = 72;
  const NOTABLE_CORRELATION = 0.05;

  /** A new matrix starts at the width of the last, so that the page does not jump at each edit. */
  let lastWidth = innerWidth;

  /**
   * Where there are more columns than fit, each name is a menu of all of them.
   * @param {Column[]} columns
   */
  function make(columns) {
    if (columns.length < 2) return Parts.hint("A scatter plot needs two factors that vary.");
    const grid = html("div", { class: "matrix" });
    const caption = html("figcaption", { class: "hint" });
    const places = columns.slice(0, MOST_SHOWN).map((_, place) => place);
    let count = 0;

    /** @param {number} slot */
    function menu(slot) {
      /** @type {[string, string][]} */
      const options = columns.map((column, place) => [String(place), column.name]);
      const label = `The factor in row ${slot + 1} of the plots`;
      const select = Dom.select(options, String(places[slot]), { "aria-label": label });
      select.addEventListener("change", () => {
        const other = places.indexOf(Number(select.value));
        if (other >= 0) places[other] = places[slot];
        places[slot] = Number(select.value);
        draw();
        grid.querySelectorAll("select")[slot].focus();
      });
      return select;
    }

    function draw() {
      const shown = places.slice(0, count).map((place) => columns[place]);
      const isPart = count < columns.length;
      const cells = shown.flatMap((y, row) =>
        shown.map((x, column) => {
          if (row !== column) return row > column ? plot(x, y, count) : correlation(x, y);
          const name = isPart ? menu(row) : html("b", { title: x.name }, x.name);
          return html("div", { class: "name" }, name, html("span", {}, extent(x)));
        }),
      );
      grid.style.setProperty("--count", String(count));
      Dom.fill(grid, ...cells);
      Dom.fill(
        caption,
        isPart && `${count} of the ${columns.length} factors; choose others on the diagonal. `,
        "A dot is a run, and a larger dot several. The figures are correlations.",
      );
    }

    /** @param {number} width */
    function fitTo(width) {
      lastWidth = width;
      const fitting = Math.min(places.length, Math.max(2, Math.floor(width / LEAST_PANEL_PIXELS)));
      if (fitting !== count) {
        count = fitting;
        draw();
      }
    }

    const figure = html("figure", {}, grid, caption);
    fitTo(lastWidth);
    Dom.onWidth(figure, fitTo);
    return figure;
  }

  /** @param {Column} column */
  function extent({ numbers, texts, isLabels, isLog }) {
    if (isLabels) return Parts.counted(new Set(texts).size, "label");
    const ends = [Math.min(...numbers), Math.max(...numbers)];
    return `${ends.map((end) => Number(end.toPrecision(6))).join(" to ")}${isLog ? ", log" : ""}`;
  }

  /**
   * Each run's place along an axis of 100 units. A few distinct values keep clear of the edges.
   * @param {Column} column
   */
  function positions(column) {
    const scores = Correlation.standardised(RunSheet.onItsScale(column));
    const [least, most] = [Math.min(...scores), Math.max(...scores)];
    const margin = Math.max(6, 50 / new Set(scores).size);
    return Array.from(scores, (score) =>
      least < most ? margin + ((100 - 2 * margin) * (score - least)) / (most - least) : 50,
    );
  }

  /**
   * @param {Column} x
   * @param {Column} y
   * @param {number} count Of the factors shown.
   */
  function plot(x, y, count) {
    const [across, up] = [positions(x), positions(y)];
    /** @type {Map<string, number>} */
    const runsAtDot = new Map();
    for (const [run, left] of across.entries()) {
      const dot = `M${left.toFixed(2)} ${(100 - up[run]).toFixed(2)}h0`;
      runsAtDot.set(dot, (runsAtDot.get(dot) ?? 0) + 1);
    }
    // A stroke of no length with round ends is a dot, so one path draws all those of one size.
    const diameter = Math.min(0.9 * count + 1.5, (16 + 3 * count) / Math.sqrt(across.length));
    const paths = [...new Set(runsAtDot.values())].map((runs) =>
      svg("path", {
        d: [...runsAtDot].flatMap(([dot, own]) => (own === runs ? dot : [])).join(""),
        "stroke-width": diameter * Math.sqrt(runs),
      }),
    );
    const label = `${y.name} against ${x.name}`;
    return svg("svg", { viewBox: "0 0 100 100", role: "img" }, svg("title", {}, label), ...paths);
  }

  /**
   * @param {Column} x
   * @param {Column} y
   */
  function correlation(x, y) {
    const rho = Correlation.between(x.numbers, y.numbers);
    const text = rho && Math.abs(rho) < 0.0005 ? "≈ 0" : rho.toFixed(rho ? 3 : 0).replace("-", "−");
    const className = Math.abs(rho) < NOTABLE_CORRELATION ? "rho" : "rho notable";
    const title = `The correlation of ${y.name} and ${x.name} is ${rho.toPrecision(3)}`;
    return html("div", { class: className, title }, text);
  }

  return { make };
})();
