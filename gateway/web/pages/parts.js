// What the pages are made of.
import { isTechnician } from './api.js';
import { fill, html } from './dom.js';
import { addMonths, monthText } from './format.js';
import { t } from './language.js';

/** @typedef {import('./dom.js').Content} Content */
/** @typedef {import('./dom.js').Attributes} Attributes */
/** @typedef {import('./api.js').Json} Json */
/** @typedef {'ok' | 'info' | 'warning' | 'fault'} Tone */
/**
 * @typedef {object} Visit
 * @property {Record<string, string>} query what follows the page's name in the address
 * @property {Json} status the site, when the page was opened
 * @property {AbortSignal} signal fires when the page is left
 */

/** @param {string} page @param {Record<string, string>} query */
export function address(page, query = {}) {
  return `#${page}?${new URLSearchParams(query)}`.replace(/\?$/, '');
}

/** @param {'meter' | 'point'} page @param {string} name */
export const linkTo = (page, name) => html('a', { href: address(page, { name }) }, name);

/** @param {Content} title @param {Content[]} aside */
export const heading = (title, ...aside) => html('div', { class: 'heading' }, html('h1', {}, title), ...aside);

/** @param {Content} title @param {Content[]} content */
export const card = (title, ...content) => html('section', { class: 'card' }, html('h2', {}, title), ...content);

/** @param {Content[]} content */
export const columns = (...content) => html('div', { class: 'columns' }, ...content);

/** @param {string} tone @param {string} text */
export const badge = (tone, text) => html('span', { class: `badge ${tone}` }, text);

/** @param {Tone} tone @param {Content[]} content */
export function notice(tone, ...content) {
  return html('p', { class: `notice ${tone}`, role: tone === 'fault' ? 'alert' : 'status' }, ...content);
}

/** @param {Content[]} content */
export const muted = (...content) => html('p', { class: 'muted' }, ...content);

/** @param {unknown} error */
export const failure = (error) => notice('fault', error instanceof Error ? error.message : String(error));

/** @param {string} label @param {Content} value @param {Content} [remark] @param {string} [tone] */
export function tile(label, value, remark, tone = '') {
  return html('div', { class: `card tile ${tone}` },
    html('span', {}, label), html('strong', {}, value), html('small', {}, remark));
}

/**
 * Rows whose value is false are left out.
 * @param {[string, Content][]} rows
 */
export function facts(rows) {
  return html('dl', {}, rows.filter(([, value]) => value !== false)
    .map(([name, value]) => html('div', {}, html('dt', {}, name), html('dd', {}, value))));
}

/**
 * On a phone each row becomes a block, and each cell carries its column's name.
 * @param {Json[]} rows @param {[title: string, cell: (row: Json) => Content, style?: string][]} layout
 * @param {string} [empty]
 */
export function table(rows, layout, empty = t('None yet.', 'Пока нет.')) {
  if (!rows.length) return muted(empty);
  return html('table', {},
    html('thead', {}, html('tr', {}, layout.map(([title, , style]) => html('th', { class: style }, title)))),
    html('tbody', {}, rows.map((row) => html('tr', {}, layout.map(([title, cell, style]) =>
      html('td', { class: style, 'data-title': title }, html('div', {}, cell(row))))))));
}

/**
 * Draws again every few seconds. Old values are dimmed when new ones cannot be had.
 * @param {AbortSignal} signal @param {() => Promise<HTMLElement[]>} draw
 */
export async function live(signal, draw, period = 3000) {
  const trouble = html('div', { class: 'slot' });
  const area = html('div', { class: 'stack' }, await draw());
  const refresh = async () => {
    try {
      const parts = document.hidden ? null : await draw();
      if (parts && parts.length !== area.children.length) fill(area, parts);
      // What has not changed keeps its focus and selection.
      parts?.forEach((part, index) => {
        if (!part.isEqualNode(area.children[index])) area.children[index].replaceWith(part);
      });
      if (parts) fill(trouble);
    } catch (error) {
      fill(trouble, failure(error));
    }
    area.classList.toggle('stale', trouble.hasChildNodes());
    setTimeout(() => signal.aborted || refresh(), period);
  };
  setTimeout(() => signal.aborted || refresh(), period);
  return html('div', { class: 'stack' }, trouble, area);
}

/** @param {string} label @param {string} name @param {Attributes} attributes */
export function field(label, name, attributes = {}) {
  const input = html('input', { name, autocomplete: 'off', ...attributes });
  return attributes.type === 'checkbox'
    ? html('label', { class: 'check' }, input, label) : html('label', {}, label, input);
}

/**
 * @param {string} label @param {string} name
 * @param {[value: string, text: string][]} options @param {string} [chosen] @param {Attributes} attributes
 */
export function choice(label, name, options, chosen, attributes = {}) {
  return html('label', {}, label, html('select', { name, ...attributes },
    options.map(([value, text]) => html('option', { value, selected: value === chosen }, text))));
}

/** @param {Json[]} list @returns {[string, string][]} */
export const namesOf = (list) => list.map(({ name }) => [name, name]);

/** @param {Content[]} content */
export const fields = (...content) => html('div', { class: 'fields' }, ...content);

/** @param {string} title @param {Content[]} content */
export const more = (title, ...content) => html('details', {}, html('summary', {}, title), ...content);

/**
 * A form that shows its outcome, or the cause of its failure, under its button.
 * @param {string} id @param {string} verb @param {Content} content
 * @param {(values: Json, files: File[], show: (news: Content) => void) => Promise<Content | void>} submit
 */
export function form(id, verb, content, submit, style = '') {
  const button = html('button', { type: 'submit', class: style }, verb);
  const outcome = html('div', { class: 'outcome slot' });
  const onsubmit = async (/** @type {Event} */ event) => {
    event.preventDefault();
    /** @type {Json} */
    const values = {};
    const files = [];
    for (const [name, value] of new FormData(element)) {
      if (typeof value !== 'string') files.push(value);
      else values[name] = element.querySelector(`[name="${name}"][type=checkbox]`) ? true : value;
    }
    button.disabled = true;
    fill(outcome);
    try {
      fill(outcome, await submit(values, files.filter(({ name }) => name), (news) => fill(outcome, news)) ?? null);
    } catch (error) {
      fill(outcome, failure(error));
    }
    button.disabled = false;
  };
  const element = html('form', { id, class: 'stack', onsubmit }, content, html('div', {}, button), outcome);
  return element;
}

/** @param {Json} news */
export const progressBar = (news) => html('progress', { value: news.done, max: news.total || 1 });

/** @param {() => Content} draw */
export function forTechnician(draw) {
  return isTechnician() ? draw() : muted(t('Only a technician may do this.', 'Это доступно только технику.'));
}

/**
 * Links to the months before and after.
 * @param {string} month @param {(month: string) => string} addressOf
 */
export function monthSteps(month, addressOf) {
  const [before, after] = [addMonths(month, -1), addMonths(month, 1)];
  return html('div', { class: 'steps' },
    html('a', { class: 'button quiet', href: addressOf(before) }, `‹ ${monthText(before)}`),
    html('a', { class: 'button quiet', href: addressOf(after) }, `${monthText(after)} ›`));
}

/** Draws the present page afresh. */
export function redraw() {
  dispatchEvent(new HashChangeEvent('hashchange'));
}
