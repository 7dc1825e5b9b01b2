/** Making elements. Text is only ever added as text, never as markup. */
const Dom = (() => {
  /** @typedef {Node | string | false | null | undefined} Child */
  /** @typedef {Record<string, string | number | boolean | undefined>} Attributes */

  /**
   * @template {Element} E
   * @param {E} element
   * @param {Attributes} attributes One that is false or undefined is left out.
   * @param {Child[]} children
   */
  function filled(element, attributes, children) {
    for (const [name, value] of Object.entries(attributes)) {
      if (value !== false && value !== undefined) {
        element.setAttribute(name, value === true ? "" : String(value));
      }
    }
    fill(element, ...children);
    return element;
  }

  /**
   * Replace an element's content.
   * @param {Element} element
   * @param {Child[]} children
   */
  function fill(element, ...children) {
    element.replaceChildren(...children.flatMap((child) => (child ? [child] : [])));
  }

  /**
   * @template {keyof HTMLElementTagNameMap} Tag
   * @param {Tag} tag
   * @param {Attributes} attributes
   * @param {Child[]} children
   */
  function html(tag, attributes = {}, ...children) {
    return filled(document.createElement(tag), attributes, children);
  }

  /**
   * @template {keyof SVGElementTagNameMap} Tag
   * @param {Tag} tag
   * @param {Attributes} attributes
   * @param {Child[]} children
   */
  function svg(tag, attributes = {}, ...children) {
    const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
    return filled(element, attributes, children);
  }

  /**
   * @param {string} text
   * @param {(button: HTMLButtonElement) => void} action
   * @param {Attributes} attributes
   */
  function button(text, action, attributes = {}) {
    const element = html("button", { type: "button", ...attributes }, text);
    element.addEventListener("click", () => action(element));
    return element;
  }

  /**
   * @param {[value: string, text: string][]} options
   * @param {string} chosen
   * @param {Attributes} attributes
   */
  function select(options, chosen, attributes = {}) {
    const items = options.map(([value, text]) =>
      html("option", { value, selected: value === chosen }, text),
    );
    return html("select", attributes, ...items);
  }

  /**
   * Call `draw` once an element has a width, and again whenever that changes.
   * @param {Element} element
   * @param {(width: number) => void} draw
   */
  function onWidth(element, draw) {
    let drawnAt = 0;
    const observer = new ResizeObserver(() => {
      const width = element.clientWidth;
      if (width && width !== drawnAt) {
        drawnAt = width;
        requestAnimationFrame(() => draw(width));
      }
    });
    observer.observe(element);
  }

  return { fill, html, svg, button, select, onWidth };
})();
