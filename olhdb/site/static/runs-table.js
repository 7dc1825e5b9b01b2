/**
 * The runs as a table. A browser is slow to lay out many cells, so a wide table shows some columns
 * at a time, and a long one gets its later rows when it is first scrolled.
 */
const RunsTable = (() => {
  const COLUMNS_AT_A_TIME = 20;
  const CELLS_AT_FIRST = 1000; // far more rows than are in view

  let completeLatest = () => {};
  addEventListener("beforeprint", () => completeLatest());

  /**
   * A number with zeros after it, so that the decimal points of a column line up.
   * @param {string} text
   * @param {Column["decimals"]} decimals
   */
  function padded(text, decimals) {
    const places = /\.(\d+)$/.exec(text)?.[1];
    return places && decimals ? text + "0".repeat(Math.max(0, decimals - places.length)) : text;
  }

  /** @param {Column[]} columns */
  function make(columns) {
    const holder = Dom.html("div");

    /** @param {number} first */
    function show(first) {
      const shown = columns.slice(first, first + COLUMNS_AT_A_TIME);
      const headings = ["Run", ...shown.map((column) => column.name)];
      const rows = shown[0].texts.map((_, run) => [
        String(run + 1),
        ...shown.map((column) => padded(column.texts[run], column.decimals)),
      ]);
      const atFirst = Math.ceil(CELLS_AT_FIRST / shown.length);
      const table = Parts.table("The runs", headings, rows.slice(0, atFirst), "runs");
      const addTheRest = () =>
        table.querySelector("tbody")?.append(...rows.splice(atFirst).map(Parts.tableRow));
      table.addEventListener("scroll", addTheRest);
      table.addEventListener("focus", addTheRest);
      completeLatest = addTheRest;
      Dom.fill(holder, table);
    }

    show(0);
    if (columns.length <= COLUMNS_AT_A_TIME) return holder;

    /** @type {[string, string][]} */
    const groups = [];
    for (let first = 0; first < columns.length; first += COLUMNS_AT_A_TIME) {
      const last = Math.min(first + COLUMNS_AT_A_TIME, columns.length);
      groups.push([String(first), `${first + 1} to ${last} of ${columns.length}`]);
    }
    const menu = Dom.select(groups, "0");
    menu.addEventListener("change", () => show(Number(menu.value)));
    const label = Dom.html("label", { class: "check" }, "Show the factors", menu);
    return Dom.html("div", { class: "stack" }, label, holder);
  }

  return { make };
})();
