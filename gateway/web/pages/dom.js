// Builds elements. Strings only ever become text nodes, so a name that looks like HTML stays a name.

/** @typedef {Node | string | number | null | undefined | false | unknown[]} Content */
/** @typedef {Record<string, string | number | boolean | null | undefined | ((event: any) => unknown)>} Attributes */

/** @param {unknown[]} content @returns {(Node | string)[]} */
function nodes(content) {
  return content.flatMap((leaf) => {
    if (Array.isArray(leaf)) return nodes(leaf);
    if (leaf === null || leaf === undefined || leaf === false) return [];
    return leaf instanceof Node ? leaf : String(leaf);
  });
}

/** @param {Element} element @param {Content[]} content */
export function fill(element, ...content) {
  element.replaceChildren(...nodes(content));
}

/**
 * @template {Element} T
 * @param {T} element @param {Attributes} attributes @param {Content[]} content
 */
function build(element, attributes, content) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === 'function') element.addEventListener(name.replace(/^on/, ''), value);
    else if (value === true) element.setAttribute(name, '');
    else if (value || value === 0 || value === '') element.setAttribute(name, String(value));
  }
  fill(element, ...content);
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag @param {Attributes} attributes @param {Content[]} content
 */
export function html(tag, attributes = {}, ...content) {
  return build(document.createElement(tag), attributes, content);
}

/** @param {string} tag @param {Attributes} attributes @param {Content[]} content */
export function svg(tag, attributes = {}, ...content) {
  return build(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, content);
}
