/** From the rows of the factor table to factors, with each mistake tied to its cell. */
const Factors = (() => {
  /** @typedef {{row: number, field: keyof Row, cause: string}} Mistake */
  /** @typedef {(field: keyof Row, cause: string) => void} Report */

  /** @type {Record<FactorType, string>} */
  const TYPES = { range: "Range", log: "Log scale", int: "Integers", labels: "Labels" };
  const LARGEST_INTEGER = 1e15;
  const [FEWEST_DECIMALS, MOST_DECIMALS] = [-15, 30];
  const BRACKETED = /^[([{]([^()[\]{}|]*)[)\]}]$/;
  const QUOTES_OF_ITEMS = /(^|[,;])\s*(['"])([^'"]*)\2/g;
  const RANGE_OR_RULE = /\.\.\.|…|\betc\b|^\s*-?[\d.]+\s*(\.\.|to|[-–:])\s*-?[\d.:]+\s*$/;

  /**
   * @param {Partial<Row>} cells
   * @returns {Row}
   */
  function row(cells = {}) {
    return { name: "", type: "range", low: "", high: "", decimals: "", labels: "", ...cells };
  }

  /**
   * The cells that a type of factor has, after its name and its type.
   * @param {FactorType} type
   * @returns {("low" | "high" | "decimals" | "labels")[]}
   */
  function fieldsOf(type) {
    if (type === "labels") return ["labels"];
    return type === "int" ? ["low", "high"] : ["low", "high", "decimals"];
  }

  /** @param {Row} row */
  const isBlank = (row) => ![row.name, ...fieldsOf(row.type).map((f) => row[f])].join("").trim();

  /**
   * Whether a factor has one value, and so uses no column of the design.
   * @param {Factor} factor
   */
  const isConstant = ({ type, labels, low, high }) =>
    type === "labels" ? labels.length === 1 : low === high;

  /**
   * The factor in each row, or null where the row is blank or has a mistake.
   * @param {Row[]} rows
   * @param {boolean} commasLikely Whether the user is likely to write decimal commas.
   */
  function read(rows, commasLikely) {
    const bounds = rows.flatMap((row) => (row.type === "labels" ? [] : [row.low, row.high]));
    const readNumber = TypedNumbers.reader(bounds, commasLikely);
    /** @type {Mistake[]} */
    const mistakes = [];
    /** @type {Map<string, number>} */
    const rowOfName = new Map();

    const factors = rows.map((row, place) => {
      if (isBlank(row)) return null;
      const before = mistakes.length;
      /** @type {Report} */
      const report = (field, cause) => mistakes.push({ row: place, field, cause });

      const name = row.name.trim().normalize();
      const namesake = rowOfName.get(name);
      if (!name) report("name", "Give this factor a name.");
      else if (namesake !== undefined) report("name", `Factor ${namesake + 1} has this name too.`);
      else rowOfName.set(name, place);

      /** @type {Factor} */
      const factor = { name, type: row.type, low: 0, high: 0, decimals: null, labels: [] };
      if (row.type === "labels") factor.labels = readLabels(row.labels, report);
      else Object.assign(factor, readBounds(row, readNumber, report));
      if (fieldsOf(row.type).includes("decimals")) factor.decimals = readDecimals(row, report);
      return mistakes.length === before ? factor : null;
    });
    return { factors, mistakes };
  }

  /**
   * A bound with a mistake is NaN.
   * @param {Row} row
   * @param {(text: string) => number} readNumber
   * @param {Report} report
   */
  function readBounds(row, readNumber, report) {
    /** @param {"low" | "high"} field */
    function bound(field) {
      const { NumberError } = TypedNumbers;
      try {
        if (!row[field].trim()) throw new NumberError(`Give the ${field}est value.`);
        const number = readNumber(row[field]);
        if (row.type === "log" && number <= 0) {
          throw new NumberError("A log scale needs values above 0.");
        }
        if (row.type === "int" && (number % 1 || Math.abs(number) > LARGEST_INTEGER)) {
          throw new NumberError("Integers need whole bounds, of at most 15 digits.");
        }
        return number;
      } catch (error) {
        if (!(error instanceof NumberError)) throw error;
        report(field, error.message);
        return Number.NaN;
      }
    }
    const [low, high] = [bound("low"), bound("high")];
    if (low > high) report("high", `The bounds are reversed: ${low} is above ${high}.`);
    return { low, high };
  }

  /**
   * @param {Row} row
   * @param {Report} report
   */
  function readDecimals(row, report) {
    if (!row.decimals.trim()) return null;
    const decimals = /^\s*[+-]?\d+\s*$/.test(row.decimals) ? Number(row.decimals) : Number.NaN;
    if (!(FEWEST_DECIMALS <= decimals && decimals <= MOST_DECIMALS)) {
      const range = `${FEWEST_DECIMALS} to ${MOST_DECIMALS}`;
      report("decimals", `Give a whole number from ${range}, or none for no rounding.`);
    }
    return decimals;
  }

  /**
   * As in a factor file, the first of | ; and , that occurs separates the labels. Without |, the
   * list may have brackets around it, and a range or a rule is refused.
   * @param {string} typed
   * @param {Report} report
   */
  function readLabels(typed, report) {
    const text = typed.trim().match(BRACKETED)?.[1].replace(QUOTES_OF_ITEMS, "$1$3") ?? typed;
    const separator = ["|", ";", ","].find((mark) => text.includes(mark)) ?? "|";
    const labels = text.split(separator).flatMap((label) => label.trim().normalize() || []);
    const repeated = labels.find((label, place) => labels.indexOf(label) < place);
    const mayBeNumbers = separator === "," && /\d,\d+\s*(,\s|$)/.test(text);
    const hasDecimalCommas = mayBeNumbers && text.split(/,\s/).every(TypedNumbers.isNumber);
    if (!labels.length) report("labels", "List the labels, such as steel, brass, copper.");
    else if (!text.includes("|") && RANGE_OR_RULE.test(text)) {
      report("labels", "List every value, with | after each one, or choose another type.");
    } else if (hasDecimalCommas || (text.split(separator).length === 1 && /\S\s+\S/.test(text))) {
      report("labels", "It is unclear where a label ends. Put | after each one.");
    } else if (repeated) report("labels", `“${repeated}” is listed twice.`);
    return labels;
  }

  /**
   * The factors as a file for `olhdb get --factor-file`. In JSON no name needs a guard.
   * @param {Factor[]} factors
   */
  function asFile(factors) {
    const lines = factors.map(({ name, type, low, high, decimals, labels }) => {
      if (type === "labels") return JSON.stringify({ name, values: labels });
      const settings = { range: {}, log: { scale: "log" }, int: { type } }[type];
      return JSON.stringify({ name, low, high, ...settings, decimals: decimals ?? undefined });
    });
    return `[\n  ${lines.join(",\n  ")}\n]\n`;
  }

  return { TYPES, LARGEST_INTEGER, row, fieldsOf, isBlank, isConstant, read, asFile };
})();
