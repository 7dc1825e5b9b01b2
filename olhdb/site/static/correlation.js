/** Correlations between columns in any units, as olhdb/experiment/correlation.py has them. */
const Correlation = (() => {
  const NOISE = 1e-12; // what floating point leaves of an exact zero

  /**
   * @param {Float64Array} x
   * @param {Float64Array} y
   */
  function dot(x, y) {
    let sum = 0;
    for (let k = 0; k < x.length; k++) sum += x[k] * y[k];
    return sum;
  }

  /**
   * A column centred and of length 1. A constant column is all zeros.
   * @param {number[]} values
   */
  function standardised(values) {
    const largest = values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
    // Dividing by a power of two is exact, and squares can then no longer overflow.
    const scale = largest ? 2 ** Math.min(1023, Math.floor(Math.log2(largest))) : 1;
    const shifted = Float64Array.from(values, (value) => value / scale - values[0] / scale);
    const mean = shifted.reduce((sum, value) => sum + value, 0) / values.length;
    const centred = shifted.map((value) => value - mean);
    const length = Math.sqrt(dot(centred, centred)) || 1;
    return centred.map((value) => value / length);
  }

  /**
   * @param {number[]} x
   * @param {number[]} y
   */
  function between(x, y) {
    return tidy(dot(standardised(x), standardised(y)));
  }

  /** @param {number} product */
  const tidy = (product) => (Math.abs(product) < NOISE ? 0 : Math.max(-1, Math.min(1, product)));

  /**
   * The largest absolute inner product of two columns, and the first pair that has it.
   * @param {number} count
   * @param {(first: number, second: number) => number} product
   */
  function worstPair(count, product) {
    let worst = { size: 0, pair: [0, 0] };
    for (let first = 0; first < count; first++) {
      for (let second = first + 1; second < count; second++) {
        const size = Math.abs(product(first, second));
        if (size > worst.size) worst = { size, pair: [first, second] };
      }
    }
    return worst;
  }

  /**
   * rho_max as `size`, and the pair of columns that has it.
   * @param {number[][]} columns
   */
  function largest(columns) {
    const scores = columns.map(standardised);
    return worstPair(scores.length, (first, second) => tidy(dot(scores[first], scores[second])));
  }

  return { standardised, between, worstPair, largest };
})();
