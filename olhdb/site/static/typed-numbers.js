/** Numbers as people type them. What could be two different numbers is refused. */
const TypedNumbers = (() => {
  const PLAIN = /^[+-]?(?:\d+(?:(?<mark>[.,])\d*)?|(?<lead>[.,])\d+)(?:e[+-]?\d+)?$/i;
  const GROUPED =
    /^[+-]?[1-9]\d{0,2}(?<group>[., '])\d{3}(?:\k<group>\d{3})*(?:(?!\k<group>)(?<mark>[.,])\d*)?$/;
  const DECIMAL_OR_GROUPED = /^[+-]?[1-9]\d{0,2}(?<mark>[.,])\d{3}$/;

  /** A mistake in one cell. The message is for the user. */
  class NumberError extends Error {}

  /**
   * Text with the dashes, spaces and apostrophes of typesetting made plain.
   * @param {string} text
   */
  const plain = (text) =>
    text
      .trim()
      .replace(/[\u2212\u2013]/g, "-")
      .replace(/\s/g, " ")
      .replace(/\u2019/g, "'");

  /**
   * A number's decimal mark and thousands mark, each perhaps "". Null if it is no number.
   * @param {string} text
   */
  function marksOf(text) {
    const found = (PLAIN.exec(text) ?? GROUPED.exec(text))?.groups;
    return found ? { decimal: found.mark ?? found.lead ?? "", group: found.group ?? "" } : null;
  }

  /** @param {string} text */
  const isNumber = (text) => marksOf(plain(text)) !== null;

  /**
   * A function that reads the numbers of one table. Its clear cells settle those like 1,250.
   * @param {string[]} cells
   * @param {boolean} commasLikely Whether anything else suggests that 1.250 means 1250.
   */
  function reader(cells, commasLikely) {
    const clear = cells.map(plain).filter((text) => !DECIMAL_OR_GROUPED.test(text));
    const decimalMarks = new Set(clear.map((text) => marksOf(text)?.decimal));
    const groupMarks = new Set(clear.map((text) => marksOf(text)?.group));

    /**
     * @param {string} text
     * @param {string} mark
     */
    function settle(text, mark) {
      const [asDecimal, asGroup] = [decimalMarks.has(mark), groupMarks.has(mark)];
      if (asGroup && !asDecimal) return { decimal: "", group: mark };
      const isDecimal =
        mark === "."
          ? asDecimal || !(decimalMarks.has(",") || commasLikely)
          : asDecimal && !decimalMarks.has(".");
      if (isDecimal && !asGroup) return { decimal: mark, group: "" };
      throw new NumberError(
        `${text} could be two numbers. Write ${text}0 if that is a decimal mark, ` +
          `or else ${text.replace(mark, "")}.`,
      );
    }

    return (/** @type {string} */ cell) => {
      const text = plain(cell);
      const doubtful = DECIMAL_OR_GROUPED.exec(text)?.groups;
      const marks = doubtful ? settle(text, doubtful.mark) : marksOf(text);
      if (!marks) {
        const advice = text.endsWith("%") ? " Write 5% as 0.05, or as 5." : "";
        throw new NumberError(`“${text}” is not a number.${advice}`);
      }
      const number = Number(text.replaceAll(marks.group, "").replace(",", "."));
      if (!Number.isFinite(number)) throw new NumberError(`${text} is too large.`);
      return number + 0; // never -0
    };
  }

  /**
   * A number of runs or of factors, or null if the text is none.
   * @param {string} text
   * @param {number} least
   */
  function count(text, least) {
    return /^\s*\d{1,15}\s*$/.test(text) && Number(text) >= least ? Number(text) : null;
  }

  return { NumberError, isNumber, reader, count };
})();
