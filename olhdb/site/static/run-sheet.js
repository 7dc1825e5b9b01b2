/** A design in the user's own units, as `Design.scale` gives it, and what the units have cost. */
const RunSheet = (() => {
  /**
   * @typedef {object} Sheet
   * @property {Column[]} columns One for each factor.
   * @property {Column[]} varying Those that are not constant.
   * @property {number} rhoMax Of the values as written.
   * @property {string[]} worstPair
   * @property {number | null} rhoMaxInLogs With log factors as logarithms, if there are any.
   * @property {boolean} roundingCosts Whether coarse factors have raised rho_max notably.
   * @property {string[]} warnings
   */

  const NOTABLE_RISE = 0.01; // in rho_max

  /** @param {Factor} factor */
  const isCoarse = ({ type, decimals }) => decimals !== null || type === "int" || type === "labels";

  /**
   * @param {Design} design It has a column for each factor that varies.
   * @param {Factor[]} factors
   * @param {AbortSignal} signal
   * @returns {Promise<Sheet>}
   */
  async function make(design, factors, signal) {
    const byLevel = factors.map((factor) => Scaling.byLevel(factor, design.n));
    const places = factors.flatMap((factor, place) => (Factors.isConstant(factor) ? [] : [place]));
    const coarse = places.some((place) => isCoarse(factors[place]));
    const values = places.map((place) => byLevel[place].numbers);
    const order = coarse
      ? await Assignment.assign(design.columns, values, signal)
      : places.map((_, column) => column);

    const columns = [...byLevel];
    for (const [k, place] of places.entries()) {
      columns[place] = inRunOrder(byLevel[place], design.columns[order[k]]);
    }
    const varying = places.map((place) => columns[place]);

    const written = Correlation.largest(varying.map((column) => column.numbers));
    const rhoMaxInLogs = varying.some(hasLogarithms)
      ? Correlation.largest(varying.map(onItsScale)).size
      : null;
    const warnings = places.flatMap((place) => flaw(factors[place], byLevel[place]) ?? []);
    const runs = varying[0].numbers.map((_, run) => varying.map((c) => c.numbers[run]).join());
    const repeats = design.n - new Set(runs).size;
    if (repeats) {
      warnings.push(
        `duplicate runs: ${repeats} of the ${design.n} repeat another; ` +
          "use fewer runs or finer factors",
      );
    }
    return {
      columns,
      varying,
      rhoMax: written.size,
      worstPair: written.pair.map((k) => varying[k].name),
      rhoMaxInLogs,
      roundingCosts: coarse && (rhoMaxInLogs ?? written.size) > design.rho_max + NOTABLE_RISE,
      warnings,
    };
  }

  /**
   * @param {Column} byLevel
   * @param {Int32Array} levels A column of the design.
   * @returns {Column}
   */
  function inRunOrder(byLevel, levels) {
    const numbers = byLevel.numbers.map((_, run) => byLevel.numbers[levels[run] - 1]);
    const texts = byLevel.texts.map((_, run) => byLevel.texts[levels[run] - 1]);
    return { ...byLevel, numbers, texts };
  }

  /**
   * Rounding can take a log factor to 0, which has no logarithm.
   * @param {Column} column
   */
  const hasLogarithms = (column) => Boolean(column.isLog) && column.numbers.every((x) => x > 0);

  /**
   * A column's numbers, or their logarithms if it has a log scale.
   * @param {Column} column
   */
  const onItsScale = (column) =>
    hasLogarithms(column) ? column.numbers.map(Math.log) : column.numbers;

  /**
   * @param {Factor} factor
   * @param {Column} byLevel
   */
  function flaw({ name, type, labels, low, high }, { numbers, texts }) {
    const distinct = new Set(texts).size;
    const last = numbers.length - 1;
    if (type === "labels") {
      if (distinct === labels.length) return null;
      return `“${name}” has ${labels.length} labels, and only ${distinct} get a run`;
    }
    if (distinct === 1) return `“${name}” is ${texts[0]} in every run; give it more decimals`;
    if (numbers[0] < low) return `rounding takes “${name}” to ${texts[0]}, below its low of ${low}`;
    if (numbers[last] > high) {
      return `rounding takes “${name}” to ${texts[last]}, above its high of ${high}`;
    }
    return null;
  }

  return { make, inRunOrder, onItsScale };
})();
