/**
 * The measures of spread of olhdb/metrics.py, for the first columns of a stored design. To
 * measure every such cut in advance would take too long, so the page measures the one it shows.
 */
const Spread = (() => {
  const MOST_WORK = 1.5e8; // n^2 m, a fraction of a second

  /**
   * The measures of a design's cell midpoints, or null if that would take too long.
   * @param {Int32Array[]} columns Levels 1 to n.
   * @returns {SpreadMeasures | null}
   */
  function measure(columns) {
    const [n, m] = [columns[0].length, columns.length];
    if (n * n * m > MOST_WORK) return null;
    const runs = Array.from({ length: n }, (_, run) =>
      Float64Array.from(columns, (levels) => (levels[run] - 0.5) / n - 0.5),
    );

    // The squared centred L2 discrepancy is a weighted sum of products over the columns: one for
    // the cube, one for each run, and one for each pair of runs.
    const terms = new Float64Array(m);
    let [discrepancy, pairDiscrepancy, leastSquare] = [0, 0, Number.POSITIVE_INFINITY];
    /** @param {number} weight */
    function addTerms(weight) {
      let [product, sum, productsOfTwo] = [1, 0, 0];
      for (let k = 0; k < m; k++) {
        product *= terms[k];
        productsOfTwo += sum * terms[k];
        sum += terms[k];
      }
      discrepancy += weight * product;
      pairDiscrepancy += (weight * productsOfTwo) / ((m * (m - 1)) / 2);
    }

    terms.fill(13 / 12);
    addTerms(1);
    for (const [i, x] of runs.entries()) {
      for (let k = 0; k < m; k++) terms[k] = 1 + Math.abs(x[k]) / 2 - (x[k] * x[k]) / 2;
      addTerms(-2 / n);
      for (const y of runs.slice(i)) {
        let square = 0;
        for (let k = 0; k < m; k++) {
          terms[k] = 1 + (Math.abs(x[k]) + Math.abs(y[k]) - Math.abs(x[k] - y[k])) / 2;
          square += (x[k] - y[k]) * (x[k] - y[k]);
        }
        addTerms((x === y ? 1 : 2) / (n * n));
        if (x !== y) leastSquare = Math.min(leastSquare, square);
      }
    }
    return {
      discrepancy,
      pair_discrepancy: m > 1 ? pairDiscrepancy : 0,
      min_distance: Math.sqrt(leastSquare),
    };
  }

  /**
   * The catalog's own figures for a whole stored design, or else those measured here.
   * @param {Design} design
   */
  const of = ({ m, stored, columns }) => (m === stored.m ? stored.spread : measure(columns));

  return { of };
})();
