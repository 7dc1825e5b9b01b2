/** The part of the address after "#", which says all that the page shows. */
const Addresses = (() => {
  /**
   * @typedef {{view: "sheet", state: SheetState}
   *   | {view: "size", size: Size}
   *   | {view: "id", id: string}
   *   | {view: "finder"}
   *   | {view: "runSize", n: number}
   *   | {view: "records"}} Place
   */

  /** An address that the page does not understand. The message is for the user. */
  class AddressError extends Error {}

  /** @type {Record<Kind, string>} */
  const KIND_IN_ADDRESS = {
    orthogonal: "",
    spread: "&prefer=spread",
    second_order: "&second_order=1",
  };
  const ROW_FIELDS = /** @type {const} */ (["name", "type", "low", "high", "decimals", "labels"]);

  /** @param {Size} size */
  const ofSize = ({ n, m, kind }) => `#n=${n}&m=${m}${KIND_IN_ADDRESS[kind]}`;

  /** @param {string} id */
  const ofId = (id) => `#id=${encodeURIComponent(id)}`;

  /** @param {number} n */
  const ofRunSize = (n) => `#n=${n}`;

  /** @param {SheetState} state */
  function ofSheet({ runs, kind, rows }) {
    const cells = rows?.map((row) => ROW_FIELDS.map((field) => row[field]));
    const factors = cells ? `&factors=${encodeURIComponent(JSON.stringify(cells))}` : "";
    return `#sheet&n=${encodeURIComponent(runs)}${KIND_IN_ADDRESS[kind]}${factors}`;
  }

  /**
   * An option that the page ignored could make it show another design than was meant, so it
   * refuses every one that it does not know.
   * @param {string} hash
   * @returns {Place}
   */
  function parse(hash) {
    const options = new URLSearchParams(hash.replace(/^#/, ""));
    const keys = [...options.keys()];
    /** @param {string[]} known */
    const allowOnly = (...known) => {
      const odd = keys.find((key, place) => !known.includes(key) || keys.indexOf(key) < place);
      if (odd !== undefined) throw new AddressError(`“${odd}” has no meaning here.`);
    };

    if (!keys.length || options.has("sheet")) {
      allowOnly("sheet", "n", "prefer", "second_order", "factors");
      const [runs, factors] = [options.get("n") ?? "", options.get("factors")];
      const rows = factors === null ? null : parseRows(factors);
      return { view: "sheet", state: { runs, kind: parseKind(options), rows } };
    }
    if (options.has("records") || options.has("design")) {
      allowOnly(keys[0]);
      return { view: options.has("records") ? "records" : "finder" };
    }
    if (options.has("id")) {
      allowOnly("id");
      return { view: "id", id: (options.get("id") ?? "").trim() };
    }
    if (!options.has("m")) {
      allowOnly("n");
      return { view: "runSize", n: parseCount(options, "n", 2) };
    }
    allowOnly("n", "m", "prefer", "second_order");
    const [n, m] = [parseCount(options, "n", 2), parseCount(options, "m", 1)];
    return { view: "size", size: { n, m, kind: parseKind(options) } };
  }

  /**
   * @param {URLSearchParams} options
   * @param {string} key
   * @param {number} least
   */
  function parseCount(options, key, least) {
    const count = TypedNumbers.count(options.get(key) ?? "", least);
    if (count === null) throw new AddressError(`${key} must be a whole number, ${least} or more.`);
    return count;
  }

  /**
   * @param {URLSearchParams} options
   * @returns {Kind}
   */
  function parseKind(options) {
    const prefer = options.get("prefer") ?? "orthogonal";
    const secondOrder = options.get("second_order") ?? "0";
    if (prefer !== "orthogonal" && prefer !== "spread") {
      throw new AddressError("prefer must be orthogonal or spread.");
    }
    if (secondOrder !== "0" && secondOrder !== "1") {
      throw new AddressError("second_order must be 1 or 0.");
    }
    return secondOrder === "1" ? "second_order" : prefer;
  }

  /**
   * @param {string} text
   * @returns {Row[]}
   */
  function parseRows(text) {
    try {
      return JSON.parse(text).map((/** @type {unknown[]} */ cells) => {
        const row = Object.fromEntries(ROW_FIELDS.map((field, k) => [field, cells[k]]));
        const allText = Object.values(row).every((cell) => typeof cell === "string");
        if (!allText || !Object.hasOwn(Factors.TYPES, String(row.type))) throw new TypeError();
        return row;
      });
    } catch {
      throw new AddressError("Its list of factors cannot be read. It may have been cut short.");
    }
  }

  return { AddressError, ofSize, ofId, ofRunSize, ofSheet, parse };
})();
