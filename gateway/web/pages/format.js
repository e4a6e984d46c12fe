// Times stay in the site's zone and energy stays exact, so both are handled as text.
import { language, t } from './language.js';

/**
 * @param {string | number | null | undefined} value
 * @param {number} [decimals] for a number; a decimal string keeps its own
 */
export function figure(value, decimals = 0) {
  if (value === null || value === undefined) return '—';
  const [whole, fraction] = (typeof value === 'number' ? value.toFixed(decimals) : value).split('.');
  const grouped = whole.replace(/\B(?=(\d{3})+$)/g, '\u00a0').replace('-', '−');
  return fraction ? grouped + t('.', ',') + fraction : grouped;
}

/** @param {string} time ISO 8601 */
export function dateText(time) {
  const date = time.slice(0, 10);
  return t(date, date.split('-').reverse().join('.'));
}

/** @param {string | null | undefined} time ISO 8601, with the site's offset */
export function timeText(time) {
  return time ? `${dateText(time)}\u00a0${time.slice(11, -6)}` : '—';
}

/** @param {string} month like 2026-04 */
export function monthText(month) {
  const name = new Date(`${month}-15T00:00Z`).toLocaleString(language, { month: 'long', timeZone: 'UTC' });
  return `${name[0].toUpperCase()}${name.slice(1)} ${month.slice(0, 4)}`;
}

/** @param {string} month @param {number} count */
export function addMonths(month, count) {
  const date = new Date(`${month}-15T00:00Z`);
  date.setUTCMonth(date.getUTCMonth() + count);
  return date.toISOString().slice(0, 7);
}

/** @param {string} month @returns {string[]} */
export function daysOf(month) {
  const count = new Date(Date.parse(`${addMonths(month, 1)}-01T00:00Z`) - 1).getUTCDate();
  return Array.from({ length: count }, (_, index) => `${month}-${String(index + 1).padStart(2, '0')}`);
}

/** @param {(string | null)[]} values with three decimals each */
export function sumKwh(values) {
  const wh = values.reduce((sum, value) => sum + BigInt(value?.replace('.', '') ?? 0), 0n);
  return String(wh).padStart(4, '0').replace(/\d{3}$/, '.$&');
}
