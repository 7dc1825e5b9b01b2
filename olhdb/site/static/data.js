/** Loading the files that Python wrote. No design leaves here before it has passed its hash. */
const Data = (() => {
  /** @typedef {{facts: RunSizeFacts, levels: Uint8Array, file: string}} RunSizeFile */

  const REPAIR =
    "Copy the whole site again from its source, or write it again with the command olhdb site. ";
  const RUN_SIZES_KEPT = 8;

  /** A file of the site cannot be used. The message is for the user. */
  class FileError extends Error {
    /**
     * @param {string} file
     * @param {string} fault
     */
    constructor(file, fault) {
      super(`The file ${file} ${fault}. ${REPAIR}If it has just been updated, reload the page.`);
    }
  }

  /** @type {WeakMap<Element, string>} */
  const received = new WeakMap();
  /** @type {Map<number, Promise<RunSizeFile>>} */
  const runSizes = new Map();
  /** @type {Catalog} */
  let loadedCatalog;

  /**
   * Each data file is a script that calls this.
   * @param {string} base64
   */
  function receive(base64) {
    if (document.currentScript) received.set(document.currentScript, base64);
  }

  /**
   * The content of a data file whose script has run: a line of JSON, and bytes after it.
   * @param {Element} script
   */
  async function unpack(script) {
    const file = script.getAttribute("src") ?? "";
    const packed = fromBase64(received.get(script) ?? "");
    const [, hashInName] = /-(\w+)\.js$/.exec(file) ?? [];
    if (!Sha256.hex(packed).startsWith(hashInName)) {
      throw new FileError(file, "is damaged: its content does not match its hash");
    }
    const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
    const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
    const lineEnd = bytes.indexOf("\n".charCodeAt(0));
    const facts = JSON.parse(new TextDecoder().decode(bytes.subarray(0, lineEnd)));
    return { facts, levels: bytes.subarray(lineEnd + 1), file };
  }

  /**
   * Text that is not base64 gives no bytes, which then fail their hash.
   * @param {string} base64
   */
  function fromBase64(base64) {
    try {
      const text = atob(base64);
      const bytes = new Uint8Array(text.length);
      for (let k = 0; k < bytes.length; k++) bytes[k] = text.charCodeAt(k);
      return bytes;
    } catch {
      return new Uint8Array();
    }
  }

  /** Read the catalog's own file, which index.html links to. Call this before all else. */
  async function start() {
    const script = /** @type {Element} */ (document.querySelector("script[src*='/catalog-']"));
    if (!received.has(script)) {
      throw new FileError(script.getAttribute("src") ?? "", "is missing or damaged");
    }
    loadedCatalog = (await unpack(script)).facts;
  }

  const catalog = () => loadedCatalog;

  /** @param {number} n */
  const overview = (n) => loadedCatalog.run_sizes.find((each) => each.n === n);

  /** The run sizes that answer requests: all but those that hold only ingredients of others. */
  const served = () => loadedCatalog.run_sizes.filter((each) => each.record);

  /**
   * A script element is the one way for a page on a disk to load a file.
   * @param {string} file
   * @returns {Promise<RunSizeFile>}
   */
  async function load(file) {
    const script = Dom.html("script", { src: file });
    await new Promise((resolve, reject) => {
      script.onload = resolve;
      script.onerror = () => reject(new FileError(file, "is missing, or cannot be read"));
      document.head.append(script);
    }).finally(() => script.remove());
    return unpack(script);
  }

  /**
   * The file of one run size. The last few stay in memory; one that failed is tried again.
   * @param {Overview} runSize
   */
  function runSizeFile({ n, file }) {
    const loading = runSizes.get(n) ?? load(file);
    runSizes.delete(n);
    runSizes.set(n, loading);
    if (runSizes.size > RUN_SIZES_KEPT) runSizes.delete([...runSizes.keys()][0]);
    loading.catch(() => runSizes.delete(n));
    return loading;
  }

  /**
   * The id of the stored design whose first columns this id names.
   * @param {string} id
   */
  const storedId = (id) => id.replace(/-m\d+$/, "");

  /**
   * A stored design's columns, as `_packed` in page_data.py lays them out.
   * @param {number} n
   * @param {RunSizeFile} runSize
   * @param {StoredDesign} design
   */
  function unpackedColumns(n, { facts, levels }, design) {
    const bytesPerLevel = Math.ceil((n - 1).toString(2).length / 8);
    const before = facts.stored.slice(0, facts.stored.indexOf(design));
    const start = n * bytesPerLevel * before.reduce((sum, each) => sum + each.m, 0);
    const cells = new Int32Array(n * design.m).fill(1);
    for (let byte = 0; byte < bytesPerLevel; byte++) {
      const offset = start + byte * cells.length;
      for (let k = 0; k < cells.length; k++) cells[k] += levels[offset + k] << (8 * byte);
    }
    return Array.from({ length: design.m }, (_, k) => cells.subarray(k * n, (k + 1) * n));
  }

  /**
   * The hash that a design's id starts with, as docs/storage.md defines it.
   * @param {Int32Array[]} columns
   */
  function designHash(columns) {
    const [n, m] = [columns[0].length, columns.length];
    const heading = new TextEncoder().encode(`${n}x${m}\n`);
    const bytes = new Uint8Array(heading.length + 4 * n * m);
    const cells = new DataView(bytes.buffer, heading.length);
    bytes.set(heading);
    for (let run = 0; run < n; run++) {
      for (let k = 0; k < m; k++) cells.setInt32(4 * (run * m + k), columns[k][run], true);
    }
    return Sha256.hex(bytes);
  }

  /**
   * The design with this id, or null if the site lacks it.
   * @param {string} id
   * @returns {Promise<Design | null>}
   */
  async function byId(id) {
    const n = Number.parseInt(id, 10);
    const runSize = overview(n);
    if (!runSize) return null;
    const loaded = await runSizeFile(runSize);
    const measures = loaded.facts.designs[id];
    const stored = loaded.facts.stored.find((each) => each.id === storedId(id));
    if (!measures || !stored) return null;
    const columns = unpackedColumns(n, loaded, stored);
    if (designHash(columns) !== stored.sha256) {
      throw new FileError(loaded.file, `is damaged: design ${stored.id} does not match its hash`);
    }
    const { answers, random_discrepancies: randomDiscrepancies } = loaded.facts;
    const { m } = measures;
    const kind = /** @type {Kind[]} */ (Object.keys(answers)).find((k) => answers[k][m]?.id === id);
    return { ...measures, n, stored, columns: columns.slice(0, m), kind, randomDiscrepancies };
  }

  /**
   * The design that `olhdb.get` gives for this request, or null if the site lacks it.
   * @param {Size} size
   */
  async function bySize({ n, m, kind }) {
    const runSize = overview(n);
    const answer = runSize && (await runSizeFile(runSize)).facts.answers[kind][m];
    const design = answer && (await byId(answer.id));
    return design ? { ...design, kind, warnings: answer.warnings } : null;
  }

  /** @param {Overview} runSize */
  const facts = async (runSize) => (await runSizeFile(runSize)).facts;

  return { FileError, receive, start, catalog, overview, served, facts, storedId, byId, bySize };
})();
