/**
 * The value that a factor takes at each level. It repeats olhdb/experiment/scaling.py, and works
 * in exact fractions as that does, so that the ends are as typed and a half is a half.
 */
const Scaling = (() => {
  /** @typedef {{numerator: bigint, denominator: bigint}} Fraction */

  const LOG_DIGITS = 14; // what survives a logarithm and its inverse
  const SPELLS_A_NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

  /**
   * A factor's column with its runs in the order of the levels 1 to n.
   * @param {Factor} factor
   * @param {number} n
   * @returns {Column}
   */
  function byLevel(factor, n) {
    const { name, type, low, high } = factor;
    if (type === "labels") return { name, isLabels: true, ...labelsByLevel(factor.labels, n) };

    const decimals = type === "int" ? 0 : factor.decimals;
    /** @type {number[]} */
    let numbers;
    if (type === "int" && high - low < n) {
      numbers = equalBins(n, high - low + 1).map((bin) => low + bin);
    } else {
      const exact =
        type === "log" && low < high
          ? logSpaced(low, high, n).map(asFraction)
          : evenlySpaced(low, high, n);
      numbers = exact.map((value) => asFloat(decimals === null ? value : rounded(value, decimals)));
    }
    const small = numbers.every((number) => Math.abs(number) <= Factors.LARGEST_INTEGER);
    const asText = decimals !== null && decimals <= 0 && small ? String : floatText;
    return { name, numbers, texts: numbers.map(asText), decimals, isLog: type === "log" };
  }

  /**
   * The bin, from 0, that holds each level's cell midpoint. Sizes differ by at most one.
   * @param {number} n
   * @param {number} count
   */
  function equalBins(n, count) {
    return Array.from({ length: n }, (_, k) => Math.floor(((2 * k + 1) * count) / (2 * n)));
  }

  /**
   * Labels count as the numbers that they spell, or else as their places in the list.
   * @param {string[]} labels
   * @param {number} n
   */
  function labelsByLevel(labels, n) {
    const places = equalBins(n, labels.length);
    const texts = places.map((place) => labels[place]);
    const spelled = texts.map((text) => (SPELLS_A_NUMBER.test(text) ? Number(text) : Number.NaN));
    const usable = spelled.every(Number.isFinite) && new Set(spelled).size === new Set(texts).size;
    return { texts, numbers: usable ? spelled : places };
  }

  /**
   * @param {number} low
   * @param {number} high
   * @param {number} n
   * @returns {Fraction[]}
   */
  function evenlySpaced(low, high, n) {
    const [start, end] = [asFraction(low), asFraction(high)];
    const first = start.numerator * end.denominator;
    const last = end.numerator * start.denominator;
    const denominator = start.denominator * end.denominator * BigInt(n - 1);
    return Array.from({ length: n }, (_, k) => ({
      numerator: first * BigInt(n - 1 - k) + last * BigInt(k),
      denominator,
    }));
  }

  /**
   * @param {number} low
   * @param {number} high
   * @param {number} n
   */
  function logSpaced(low, high, n) {
    return Array.from({ length: n }, (_, k) => {
      if (k === 0 || k === n - 1) return k ? high : low;
      const exponent = (Math.log10(low) * (n - 1 - k) + Math.log10(high) * k) / (n - 1);
      return Math.min(Math.max(Number((10 ** exponent).toPrecision(LOG_DIGITS)), low), high);
    });
  }

  /**
   * The decimal that a float prints as, exactly.
   * @param {number} number
   * @returns {Fraction}
   */
  function asFraction(number) {
    const [mantissa, exponent] = number.toExponential().split("e");
    const [whole, places = ""] = mantissa.split(".");
    const { numerator, denominator } = powerOfTen(Number(exponent) - places.length);
    return { numerator: BigInt(whole + places) * numerator, denominator };
  }

  /**
   * @param {number} exponent
   * @returns {Fraction}
   */
  function powerOfTen(exponent) {
    return {
      numerator: 10n ** BigInt(Math.max(exponent, 0)),
      denominator: 10n ** BigInt(Math.max(-exponent, 0)),
    };
  }

  /**
   * Halves round away from zero.
   * @param {Fraction} fraction
   * @param {number} decimals
   * @returns {Fraction}
   */
  function rounded({ numerator, denominator }, decimals) {
    const unit = powerOfTen(-decimals);
    const sign = numerator < 0n ? -1n : 1n;
    const [above, below] = [sign * numerator * unit.denominator, denominator * unit.numerator];
    const units = (2n * above + below) / (2n * below);
    return { numerator: sign * units * unit.numerator, denominator: unit.denominator };
  }

  /**
   * The nearest float. The quotient is taken to 64 bits or more, and its last bit records
   * whether anything remained, so that the conversion rounds once and rounds right.
   * @param {Fraction} fraction
   * @returns {number}
   */
  function asFloat({ numerator, denominator }) {
    if (numerator < 0n) return -asFloat({ numerator: -numerator, denominator });
    const shift = Math.max(0, 64 + denominator.toString(2).length - numerator.toString(2).length);
    const scaled = numerator << BigInt(shift);
    let float = Number((scaled / denominator) | (scaled % denominator ? 1n : 0n));
    for (let left = shift; left > 0; left -= 30) float /= 1 << Math.min(left, 30);
    return float;
  }

  /**
   * A float as Python writes it: 20.0, 0.0001, 1e-05.
   * @param {number} number
   */
  function floatText(number) {
    const exponent = Number(number.toExponential().split("e")[1]);
    if (exponent < -4 || exponent >= 16)
      return number.toExponential().replace(/[+-](?=\d$)/, "$&0");
    return Number.isInteger(number) ? `${number}.0` : String(number);
  }

  return { SPELLS_A_NUMBER, byLevel, floatText };
})();
