/** From cells copied out of a spreadsheet to rows of the factor table. */
const Pasting = (() => {
  /** @typedef {Record<string, string>} Cells A factor's cells, by the meaning of their column. */

  /** Pasted text that cannot be used. The message is for the user. */
  class PasteError extends Error {}

  const COLUMNS_READ = ["name", "low", "high", "decimals", "values"];
  const COLUMNS_OF_SETTINGS = ["type", "scale", "distribution"];
  /** @type {Record<string, string>} */
  const COLUMNS_OF_FLAGS = { log: "log", integer: "int" };
  /** @type {Record<string, string>} */
  const ANSWER_IF_VARIED = { varies: "yes", fixed: "no" };
  const COLUMNS_HARMLESS = ["unit", "nominal", "mean", "sd", "mode"]; // without a distribution
  const SETTINGS_READ = ["", "real", "uniform", "log", "int", "categorical", "listed"];
  const NOT_APPLICABLE = ["-", "–", "—", "NA", "N/A", "n/a"];
  const HEADINGS = "name, low, high, decimals, scale, type and values";

  /**
   * The cells of each line that has any. Tabs separate them, or else semicolons, or else commas.
   * @param {string} text
   * @param {string} delimiters The ones to look for, in that order.
   */
  function split(text, delimiters = "\t;,") {
    const firstLine = text.trim().split(/[\r\n]/)[0];
    const occurs = (/** @type {string} */ mark) =>
      (mark === "\t" ? text : firstLine).includes(mark);
    const delimiter = [...delimiters].find(occurs) ?? "\t";
    const end = `(${delimiter}|\\r\\n?|\\n|$)`;
    const cell = new RegExp(`(?:"((?:[^"]|"")*)"|([^${delimiter}\\r\\n]*))${end}`, "gy");
    /** @type {string[][]} */
    const lines = [[]];
    for (const [, quoted, bare, after] of text.matchAll(cell)) {
      const content = quoted?.replaceAll('""', '"') ?? bare;
      lines[lines.length - 1].push(content.replace(/[\r\n]+/g, " ").trim());
      if (after !== delimiter) lines.push([]);
    }
    return { lines: lines.filter((cells) => cells.some(Boolean)), delimiter };
  }

  /**
   * What a word means in a factor file, whatever its letter case and spacing.
   * @param {keyof Catalog["words"]} vocabulary
   * @param {string} text
   */
  function meaning(vocabulary, text) {
    const words = Data.catalog().words[vocabulary];
    const word = text.toLowerCase().replace(/[\s_.:*-]+/g, "");
    return Object.hasOwn(words, word) ? words[word] : undefined;
  }

  /**
   * What a column holds. Brackets such as those of "Min (mm)" do not count, but "(log)" would.
   * @param {string} heading
   */
  const columnOf = (heading) =>
    meaning(
      "headings",
      /log|ln|10\^/i.test(heading) ? heading : heading.replace(/[([].*[)\]]$/, ""),
    );

  /** @param {string[]} cells */
  function isHeader(cells) {
    const columns = cells.map(columnOf);
    const has = (/** @type {string} */ column) => columns.includes(column);
    return (has("low") && has("high")) || (has("name") && (has("values") || has("distribution")));
  }

  /**
   * The factors in pasted text, and notes on what was left out.
   * @param {string} text
   */
  function read(text) {
    const { lines: asPasted, delimiter } = split(text);
    if (!asPasted.length) throw new PasteError("There is nothing to read.");
    // The NOLH spreadsheet has a column for each factor, and the headings down the side.
    const sideways = !asPasted.some(isHeader) && isHeader(asPasted.map((cells) => cells[0]));
    const lines = sideways ? transposed(asPasted) : asPasted;
    const header = lines.findIndex(isHeader);
    /** @type {string[]} */
    const notes = header > 0 ? ["Left out what stands above the headings."] : [];
    const factors = header < 0 ? lines.map(byPosition) : byHeadings(lines.slice(header), notes);
    const named = sideways ? factors.filter((cells) => cells.name) : factors;
    if (named.length < factors.length) notes.push("Left out the columns that have no name.");
    if (!named.length) throw new PasteError("There are no factors under the headings.");
    return { rows: named.map(asRow), notes, commasLikely: delimiter === ";" };
  }

  /** @param {string[][]} lines */
  function transposed(lines) {
    const width = Math.max(...lines.map((cells) => cells.length));
    const columns = Array.from({ length: width }, (_, k) => lines.map((cells) => cells[k] ?? ""));
    return columns.filter((cells) => cells.some(Boolean));
  }

  /**
   * @param {string[][]} lines The header, then the factors.
   * @param {string[]} notes
   * @returns {Cells[]}
   */
  function byHeadings([header, ...lines], notes) {
    const columns = header.map(columnOf);
    if (!columns.includes("name") && !columns[0]) columns[0] = "name";
    const twice = columns.findIndex((column, k) => column && columns.indexOf(column) < k);
    if (twice >= 0) throw new PasteError(`Two columns mean “${columns[twice]}”. Leave one out.`);
    header.forEach((heading, k) => {
      const cells = lines.map((line) => line[k] ?? "");
      if (columns[k] || k === 0 || !mayMatter(heading, cells)) return;
      throw new PasteError(
        `The column “${heading || k + 1}” may change the experiment, and this page cannot follow ` +
          `it. Leave it out, or use the headings ${HEADINGS}.`,
      );
    });
    const unread = header.filter((heading, k) => {
      const column = columns[k];
      return heading && (!column || COLUMNS_HARMLESS.includes(column));
    });
    if (unread.length) notes.push(`Left out these columns: ${unread.join(", ")}.`);

    return lines.map((cells) => {
      if (cells.slice(header.length).some(Boolean)) {
        throw new PasteError(`The line “${cells[0]}” has more cells than there are headings.`);
      }
      const given = columns.flatMap((column, k) => {
        const applies = cells[k] && (column === "name" || !NOT_APPLICABLE.includes(cells[k]));
        return column && applies ? [[column, cells[k]]] : [];
      });
      return Object.fromEntries(given);
    });
  }

  /**
   * Whether a column with an unknown heading looks as if it changes the factors all the same.
   * @param {string} heading
   * @param {string[]} cells One for each factor.
   */
  function mayMatter(heading, cells) {
    const parts = heading.replace(/([a-z])([A-Z])/g, "$1 $2").split(/[^\p{L}\p{N}]+/u);
    const hints = parts.map((part) => meaning("hints", part));
    const filled = cells.filter((cell) => cell && !NOT_APPLICABLE.includes(cell));
    if (hints.includes("harmless")) return false;
    if (hints.includes("changes") && filled.some((cell) => /[1-9]/.test(cell))) return true;
    const yeses = filled.filter((cell) => meaning("flags", cell) === "yes").length;
    if (yeses && filled.every((cell) => meaning("flags", cell))) {
      return hints.includes("changes") || (yeses < cells.length && !hints.includes("bookkeeping"));
    }
    const settings = filled.map((cell) => meaning("settings", cell));
    const isDefault = (/** @type {string | undefined} */ said) =>
      ["", "real", "uniform", "uniform real"].includes(said ?? "");
    return !settings.includes(undefined) && !settings.every(isDefault);
  }

  /**
   * With no headings, a line is a name and then either its labels, or its two bounds. Decimals
   * and words such as "log" and "int" may stand anywhere after the name.
   * @param {string[]} line
   * @returns {Cells}
   */
  function byPosition([name, ...rest]) {
    const keywords = rest.filter((cell) => meaning("settings", cell) !== undefined);
    const others = rest.filter((cell) => !keywords.includes(cell));
    const cells = { name, type: keywords[0] ?? "", scale: keywords[1] ?? "" };
    const filled = others.filter(Boolean);
    if (filled.length === 1 && /[|;,]/.test(filled[0]) && !TypedNumbers.isNumber(filled[0])) {
      return { ...cells, values: filled[0] };
    }
    const [low = "", high = "", ...after] = others;
    const [decimals = "", ...surplus] = after.filter(Boolean);
    if (surplus.length || keywords.length > 2) {
      throw new PasteError(
        `It is unclear what the cells of “${name}” mean. Add a row of headings: ${HEADINGS}.`,
      );
    }
    return { ...cells, low, high, decimals };
  }

  /**
   * What a factor's cells say beyond its bounds and labels, in words such as "log" and "int".
   * @param {Cells} cells
   */
  function settingsOf(cells) {
    return Object.entries(cells).flatMap(([column, cell]) => {
      if (!cell || COLUMNS_READ.includes(column) || COLUMNS_HARMLESS.includes(column)) return [];
      const flag = column in COLUMNS_OF_FLAGS && meaning("flags", cell);
      if (flag) return flag === "yes" ? [COLUMNS_OF_FLAGS[column]] : [];
      if (column in ANSWER_IF_VARIED && meaning("flags", cell) === ANSWER_IF_VARIED[column])
        return [];
      const said = COLUMNS_OF_SETTINGS.includes(column) ? meaning("settings", cell) : undefined;
      const settings = said?.split(" ");
      if (settings?.every((setting) => SETTINGS_READ.includes(setting))) return settings;
      throw new PasteError(
        `This page cannot do “${column}: ${cell}”, which “${cells.name ?? ""}” has. Leave that ` +
          "out, or give your table to the command olhdb get RUNS --factor-file FILE.",
      );
    });
  }

  /**
   * @param {Cells} cells
   * @returns {Row}
   */
  function asRow(cells) {
    const { name = "", low = "", high = "", decimals = "", values = "" } = cells;
    const settings = settingsOf(cells);
    const [isLog, isInt] = [settings.includes("log"), settings.includes("int")];
    if (values || settings.includes("categorical") || settings.includes("listed")) {
      if (low || high || isLog) throw new PasteError(`“${name}” has both labels and a range.`);
      return Factors.row({ name, type: "labels", labels: values });
    }
    if (isInt && Number(decimals)) throw new PasteError(`“${name}” is whole, yet has decimals.`);
    // Integers on a log scale are not binned but rounded, as a log factor with no decimals is.
    if (isLog)
      return Factors.row({ name, type: "log", low, high, decimals: isInt ? "0" : decimals });
    return Factors.row({ name, type: isInt ? "int" : "range", low, high, decimals });
  }

  return { PasteError, HEADINGS, split, read };
})();
