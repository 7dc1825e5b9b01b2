/** The table in which the user types or pastes the factors. */
const FactorTable = (() => {
  const { html, button } = Dom;

  /** @type {Record<keyof Row, string>} */
  const HEADINGS = {
    name: "Name",
    type: "Type",
    low: "Low",
    high: "High",
    decimals: "Decimals",
    labels: "Labels",
  };
  /** @type {Partial<Record<keyof Row, string>>} */
  const PLACEHOLDERS = { decimals: "all", labels: "steel, brass, copper" };

  class Editor {
    /**
     * @param {Row[]} rows
     * @param {() => void} onChange
     */
    constructor(rows, onChange) {
      this.rows = rows;
      this.onChange = onChange;
      /** Whether the user is likely to write 1.250 for 1250. */
      this.commasLikely = (1.5).toLocaleString().includes(",");
      this.list = html("div", { class: "factor-list" });
      this.message = html("div", { role: "status" });
      this.list.addEventListener("focusout", () => setTimeout(() => this.markMistakes()));

      const headings = /** @type {const} */ (["name", "type", "low", "high", "decimals"]).map(
        (field) => html("span", {}, HEADINGS[field]),
      );
      const pasteBox = this.pasteBox();
      this.element = html(
        "div",
        { class: "factors" },
        html("div", { class: "factor factor-headings", "aria-hidden": "true" }, ...headings),
        this.list,
        Parts.actions(
          button("Add a factor", () => this.add()),
          button("Paste from a spreadsheet", () => pasteBox.open()),
          button("Clear", () => this.replace([], "Cleared the table.", 0), { class: "quiet" }),
        ),
        pasteBox.element,
        this.message,
      );
      this.draw();
    }

    read() {
      return Factors.read(this.rows, this.commasLikely);
    }

    /**
     * @param {number} place
     * @param {keyof Row} field
     * @returns {HTMLElement | null}
     */
    cell(place, field) {
      return this.list.children[place]?.querySelector(`[name=${field}]`) ?? null;
    }

    draw() {
      if (!this.rows.length) this.rows.push(Factors.row());
      Dom.fill(this.list, ...this.rows.map((row, place) => this.drawRow(row, place)));
      this.markMistakes();
    }

    /**
     * @param {Row} row
     * @param {number} place
     */
    drawRow(row, place) {
      const cells = /** @type {const} */ (["name", "type", ...Factors.fieldsOf(row.type)]).map(
        (field) => {
          const control = field === "type" ? this.typeMenu(row, place) : this.input(row, field);
          control.setAttribute("name", field);
          control.setAttribute("aria-label", `${HEADINGS[field]} of factor ${place + 1}`);
          return html("label", { class: field }, html("span", {}, HEADINGS[field]), control);
        },
      );
      const remove = () => {
        const left = this.rows.filter((each) => each !== row);
        this.replace(left, `Removed ${row.name || "a factor"}.`, place);
      };
      return html(
        "div",
        { class: "factor", role: "group", "aria-label": `Factor ${place + 1}` },
        ...cells,
        button("×", remove, { class: "quiet remove", "aria-label": `Remove factor ${place + 1}` }),
        html("div", { class: "remarks" }),
      );
    }

    /**
     * @param {Row} row
     * @param {number} place
     */
    typeMenu(row, place) {
      const menu = Dom.select(Object.entries(Factors.TYPES), row.type);
      menu.addEventListener("change", () => {
        row.type = /** @type {FactorType} */ (menu.value);
        this.draw();
        this.cell(place, "type")?.focus();
        this.edited();
      });
      return menu;
    }

    /**
     * @param {Row} row
     * @param {Exclude<keyof Row, "type">} field
     */
    input(row, field) {
      const input = html("input", {
        value: row[field],
        placeholder: PLACEHOLDERS[field],
        autocomplete: "off",
        autocapitalize: "off",
        spellcheck: "false",
      });
      input.addEventListener("input", () => {
        row[field] = input.value;
        this.edited();
      });
      input.addEventListener("keydown", (event) => {
        if (event.key !== "Enter" || event.isComposing) return;
        const next = this.rows.indexOf(row) + 1;
        if (next === this.rows.length) this.add();
        else (this.cell(next, field) ?? this.cell(next, "name"))?.focus();
      });
      input.addEventListener("paste", (event) => {
        const text = event.clipboardData?.getData("text/plain") ?? "";
        if (!/[\t\r\n]/.test(text.trim())) return; // one cell: the browser pastes it
        event.preventDefault();
        this.paste(text, this.rows.indexOf(row), field);
      });
      return input;
    }

    /** After an edit, Undo would take back more than it says. */
    edited() {
      Dom.fill(this.message);
      this.onChange();
    }

    add() {
      this.rows.push(Factors.row());
      this.draw();
      this.cell(this.rows.length - 1, "name")?.focus();
      this.edited();
    }

    /**
     * Change many cells at once, say so, and offer to undo it.
     * @param {Row[]} rows
     * @param {string} report
     * @param {number} place The row that gets the focus.
     */
    replace(rows, report, place) {
      const before = this.rows;
      /** @param {Row[]} shown */
      const show = (shown) => {
        this.rows = shown;
        this.draw();
        this.cell(Math.min(place, this.rows.length - 1), "name")?.focus();
        this.edited();
      };
      show(rows);
      const undo = button("Undo", () => show(before), { class: "small" });
      Dom.fill(this.message, html("p", { class: "hint undo" }, report, undo));
    }

    /**
     * Whole factors take the place of this row and those below. Other cells fill in from this one.
     * @param {string} text
     * @param {number} place
     * @param {Exclude<keyof Row, "type">} field
     */
    paste(text, place, field) {
      const { lines } = Pasting.split(text, field === "name" ? undefined : "\t");
      if (field === "name" && lines.some((cells) => cells.length > 1)) {
        this.pasteFactors(text, place);
        return;
      }
      const rows = this.rows.map((row) => ({ ...row }));
      /** @type {(typeof field)[]} */
      const inOrder = ["low", "high", "decimals"];
      const from = inOrder.indexOf(field);
      const fields = from < 0 ? [field] : inOrder.slice(from);
      for (const [k, cells] of lines.entries()) {
        rows[place + k] ??= Factors.row({ type: rows[place].type });
        const has = ["name", ...Factors.fieldsOf(rows[place + k].type)];
        for (const [column, cell] of cells.entries()) {
          if (has.includes(fields[column])) rows[place + k][fields[column]] = cell;
          else if (cell) {
            this.refuse(`Factor ${place + k + 1} has no cell for “${cell}”.`);
            return;
          }
        }
      }
      this.replace(rows, `Pasted into ${Parts.counted(lines.length, "row")}.`, place);
    }

    /**
     * Says whether the text could be read.
     * @param {string} text
     * @param {number} place
     */
    pasteFactors(text, place) {
      try {
        const { rows, notes, commasLikely } = Pasting.read(text);
        this.commasLikely ||= commasLikely;
        const replaced = this.rows.slice(place).filter((row) => !Factors.isBlank(row)).length;
        const count = Parts.counted(rows.length, "factor");
        const report = `Pasted ${count}${replaced ? ` in place of ${replaced}` : ""}.`;
        this.replace([...this.rows.slice(0, place), ...rows], [report, ...notes].join(" "), place);
        return true;
      } catch (error) {
        if (!(error instanceof Pasting.PasteError)) throw error;
        this.refuse(error.message);
        return false;
      }
    }

    /** @param {string} cause */
    refuse(cause) {
      Dom.fill(this.message, Parts.notice("error", html("p", {}, `Nothing was pasted. ${cause}`)));
    }

    pasteBox() {
      const text = html("textarea", {
        rows: 5,
        spellcheck: "false",
        placeholder: "temperature\t20\t80\t1\nrate\t0.001\t10\tlog\nmaterial\tsteel|brass",
      });
      const close = () => {
        element.hidden = true;
        text.value = "";
      };
      const use = () => this.pasteFactors(text.value, 0) && close();
      const cancel = () => {
        close();
        this.cell(0, "name")?.focus();
      };
      const element = html(
        "div",
        { class: "stack", hidden: true },
        Parts.field("Copy your factors' cells, and paste them here", text),
        Parts.hint(
          `A row for each factor, with or without the headings ${Pasting.HEADINGS}. `,
          "The top rows of the NOLH spreadsheet work too, and so do decimal commas.",
        ),
        Parts.actions(
          button("Use these factors", use, { class: "primary" }),
          button("Cancel", cancel, { class: "quiet" }),
        ),
      );
      const open = () => {
        element.hidden = false;
        text.focus();
      };
      return { element, open };
    }

    /** An empty cell in the row that is being typed is not yet shown as a mistake. */
    markMistakes() {
      const { factors, mistakes } = this.read();
      for (const [place, element] of [...this.list.children].entries()) {
        const isInUse = element.contains(document.activeElement);
        const own = mistakes.filter(
          ({ row, field }) => row === place && !(isInUse && !this.rows[row][field].trim()),
        );
        for (const input of element.querySelectorAll("input")) {
          const isWrong = own.some(({ field }) => field === input.name);
          input.setAttribute("aria-invalid", String(isWrong));
          if (isWrong) input.setAttribute("aria-describedby", `mistake-${place}-${input.name}`);
          else input.removeAttribute("aria-describedby");
        }
        const causes = own.map(({ field, cause }) =>
          html(
            "p",
            { class: "mistake", id: `mistake-${place}-${field}` },
            html("b", {}, `${HEADINGS[field]}: `),
            cause,
          ),
        );
        const factor = factors[place];
        const constant =
          factor && Factors.isConstant(factor) && Parts.hint("The same in every run.");
        Dom.fill(/** @type {Element} */ (element.lastElementChild), ...causes, constant);
      }
    }
  }

  return { Editor };
})();
