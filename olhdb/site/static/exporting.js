/** Handing columns to the user: as a file, or on the clipboard. */
const Exporting = (() => {
  const BYTE_ORDER_MARK = "\uFEFF";

  /**
   * Whether a spreadsheet could run this text as a formula. A number or a lone sign is harmless.
   * @param {string} text
   */
  function looksLikeFormula(text) {
    const harmless = text === "+" || text === "-" || Scaling.SPELLS_A_NUMBER.test(text);
    return /^[=+\-@\t\r]/.test(text) && !harmless;
  }

  /**
   * The names and labels that get a ' before them.
   * @param {Column[]} columns
   */
  function guardedTexts(columns) {
    const texts = columns.flatMap(({ name, texts, isLabels }) => [
      name,
      ...(isLabels ? texts : []),
    ]);
    return [...new Set(texts)].filter(looksLikeFormula);
  }

  /**
   * @param {Column[]} columns
   * @param {string} delimiter
   * @param {boolean} decimalCommas
   */
  function asText(columns, delimiter, decimalCommas) {
    /** @param {string} text */
    function textCell(text) {
      const guarded = looksLikeFormula(text) ? `'${text}` : text;
      // A spreadsheet may split at any of these, and some readers take # for a comment.
      return /[",;\t\r\n]|^#/.test(guarded) ? `"${guarded.replaceAll('"', '""')}"` : guarded;
    }
    /** @param {string} text */
    const numberCell = (text) => (decimalCommas ? text.replace(".", ",") : text);

    const cells = columns.map(({ name, texts, isLabels }) => [
      textCell(name),
      ...texts.map(isLabels ? textCell : numberCell),
    ]);
    return cells[0].map((_, line) => `${cells.map((own) => own[line]).join(delimiter)}\n`).join("");
  }

  /**
   * @param {string} name
   * @param {string} text
   * @param {string} type
   */
  function download(name, text, type) {
    const href = URL.createObjectURL(new Blob([text], { type }));
    Dom.html("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }

  /**
   * @param {string} name
   * @param {Column[]} columns
   * @param {boolean} decimalCommas
   */
  function downloadCsv(name, columns, decimalCommas) {
    const text = asText(columns, decimalCommas ? ";" : ",", decimalCommas);
    // Excel garbles accents without the mark. Plain text goes without, as olhdb writes it.
    const mark = /\P{ASCII}/u.test(text) ? BYTE_ORDER_MARK : "";
    download(name, mark + text, "text/csv;charset=utf-8");
  }

  /**
   * Put text on the clipboard, and say whether that worked.
   * @param {string} text
   */
  async function copy(text) {
    try {
      await navigator.clipboard.writeText(text);
      return true;
    } catch {
      // A page on a plain http host has no navigator.clipboard.
      const focused = document.activeElement;
      const field = Dom.html("textarea", { class: "unseen", readonly: true }, text);
      document.body.append(field);
      field.select();
      const copied = document.execCommand("copy");
      field.remove();
      if (focused instanceof HTMLElement) focused.focus();
      return copied;
    }
  }

  return { guardedTexts, asText, download, downloadCsv, copy };
})();
