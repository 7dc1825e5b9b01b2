/** SHA-256, after FIPS 180-4. The browser's own is not offered to a page on a plain http host. */
const Sha256 = (() => {
  /** @type {number[]} */
  const primes = [];
  for (let candidate = 2; primes.length < 64; candidate++) {
    if (primes.every((prime) => candidate % prime)) primes.push(candidate);
  }

  /**
   * The first 32 bits after the point. They lie far above a float's rounding error.
   * @param {number} root
   */
  const fractionBits = (root) => (root % 1) * 2 ** 32;
  const START = Int32Array.from(primes.slice(0, 8), (prime) => fractionBits(Math.sqrt(prime)));
  const ROUND_CONSTANTS = Int32Array.from(primes, (prime) => fractionBits(Math.cbrt(prime)));

  /** @type {(word: number, bits: number) => number} */
  const rotated = (word, bits) => (word >>> bits) | (word << (32 - bits));

  /**
   * Mix one block into the state. The letters are those of the standard.
   * @param {Int32Array} state
   * @param {Int32Array} w The block's 16 words, with room for 48 more.
   */
  function mix(state, w) {
    for (let t = 16; t < 64; t++) {
      const sigma0 = rotated(w[t - 15], 7) ^ rotated(w[t - 15], 18) ^ (w[t - 15] >>> 3);
      const sigma1 = rotated(w[t - 2], 17) ^ rotated(w[t - 2], 19) ^ (w[t - 2] >>> 10);
      w[t] = w[t - 16] + sigma0 + w[t - 7] + sigma1;
    }
    let [a, b, c, d] = [state[0], state[1], state[2], state[3]];
    let [e, f, g, h] = [state[4], state[5], state[6], state[7]];
    for (let t = 0; t < 64; t++) {
      const sum0 = rotated(a, 2) ^ rotated(a, 13) ^ rotated(a, 22);
      const sum1 = rotated(e, 6) ^ rotated(e, 11) ^ rotated(e, 25);
      const t1 = (h + sum1 + ((e & f) ^ (~e & g)) + ROUND_CONSTANTS[t] + w[t]) | 0;
      const t2 = (sum0 + ((a & b) ^ (a & c) ^ (b & c))) | 0;
      h = g;
      g = f;
      f = e;
      e = (d + t1) | 0;
      d = c;
      c = b;
      b = a;
      a = (t1 + t2) | 0;
    }
    const mixed = [a, b, c, d, e, f, g, h];
    for (let k = 0; k < 8; k++) state[k] += mixed[k];
  }

  /**
   * The hash of some bytes, in hexadecimal.
   * @param {Uint8Array} bytes
   */
  function hex(bytes) {
    const padded = new Uint8Array(Math.ceil((bytes.length + 9) / 64) * 64);
    const view = new DataView(padded.buffer);
    padded.set(bytes);
    padded[bytes.length] = 0x80;
    view.setBigUint64(padded.length - 8, BigInt(bytes.length) * 8n);

    const state = START.slice();
    const words = new Int32Array(64);
    for (let block = 0; block < padded.length; block += 64) {
      for (let t = 0; t < 16; t++) words[t] = view.getInt32(block + 4 * t);
      mix(state, words);
    }
    return Array.from(state, (word) => (word >>> 0).toString(16).padStart(8, "0")).join("");
  }

  return { hex };
})();
