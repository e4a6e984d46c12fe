// Hours as pictures. Colour is always the quality; height or depth is the energy.
import { html, svg } from './dom.js';
import { daysOf, figure, timeText } from './format.js';
import { t } from './language.js';
import { QUALITIES, word } from './words.js';

/** @typedef {{start: string, kwh: string | null, quality: string}} Hour */
/** @typedef {{unit: string, chosen: string | undefined, choose: (start: string) => void}} Picking */

/** @param {Hour} hour */
const hourOfDay = (hour) => Number(hour.start.slice(11, 13));

/** @param {Hour[]} hours */
const peakOf = (hours) => Math.max(...hours.map((hour) => Number(hour.kwh)), 0);

/** @param {Record<string, number>} [counts] of hours */
export function qualityLegend(counts) {
  return html('ul', { class: 'legend' }, Object.entries(QUALITIES).map(([quality, title]) =>
    html('li', {}, html('i', { class: quality }), title, counts && `: ${counts[quality] ?? 0}`)));
}

/** @param {Record<string, number>} counts of a day's hours, by quality */
export function qualityBar(counts) {
  const text = Object.entries(counts).map(([quality, count]) => `${word(QUALITIES, quality)}: ${count}`).join(', ');
  let x = 0;
  return svg('svg', { class: 'quality-bar', viewBox: '0 0 24 1', preserveAspectRatio: 'none', role: 'img' },
    svg('title', {}, text),
    Object.entries(counts).map(([quality, width]) => {
      x += width;
      return svg('rect', { class: quality, x: x - width, width, height: 1 });
    }));
}

/** @param {Hour} hour @param {Picking} picking @param {SVGElement[]} shapes */
function pickable(hour, { unit, chosen, choose }, ...shapes) {
  return svg('g', {
    class: hour.start === chosen ? 'hour chosen' : 'hour',
    'data-start': hour.start,
    onclick: () => choose(hour.start),
  }, svg('title', {}, `${timeText(hour.start)} · ${figure(hour.kwh)} ${unit} · ${word(QUALITIES, hour.quality)}`), shapes);
}

/**
 * A round step that covers the peak in at most five.
 * @param {number} peak
 */
function gridStep(peak) {
  const power = 10 ** Math.floor(Math.log10(Math.max(peak, 0.005) / 5));
  return power * ([1, 2, 5].find((factor) => factor * power * 5 >= peak) ?? 10);
}

/** @param {Hour[]} hours of one day @param {Picking} picking */
export function dayChart(hours, picking) {
  const [left, top, width, height] = [48, 24, 408, 170];
  const step = gridStep(peakOf(hours) || 1);
  const lines = Math.max(1, Math.ceil(peakOf(hours) / step));
  const y = (/** @type {number} */ value) => top + height * (1 - value / (lines * step));
  // A day on which clocks go back has 25 hours.
  const slot = width / Math.max(24, hours.length);
  const x = (/** @type {number} */ index) => left + slot * (hours.length > 24 ? index : hourOfDay(hours[index]));
  const grid = Array.from({ length: lines + 1 }, (_, line) => svg('g', {},
    svg('path', { class: 'grid', d: `M${left} ${y(line * step)}h${width}` }),
    svg('text', { x: left - 6, y: y(line * step) + 4, 'text-anchor': 'end' },
      figure(line * step, Math.max(0, -Math.floor(Math.log10(step)))))));
  const bars = hours.map((hour, index) => {
    const size = hour.kwh === null ? 5 : Math.max(1.5, top + height - y(Number(hour.kwh)));
    const bar = pickable(hour, picking,
      svg('rect', { class: 'target', x: x(index), y: top, width: slot, height }),
      svg('rect', { class: hour.quality, x: x(index) + 1.5, y: top + height - size, width: slot - 3, height: size, rx: 1.5 }));
    bar.setAttribute('tabindex', '0');
    bar.setAttribute('role', 'button');
    bar.addEventListener('keydown', (event) => event.key === 'Enter' && picking.choose(hour.start));
    return bar;
  });
  return svg('svg', { id: 'day-chart', class: 'chart', viewBox: '0 0 460 216' },
    svg('text', { x: 0, y: 11 }, picking.unit), grid, bars,
    [0, 3, 6, 9, 12, 15, 18, 21].map((hour) =>
      svg('text', { x: left + slot * (hour + 0.5), y: 211, 'text-anchor': 'middle' }, `${hour}:00`)));
}

/** @param {string} month @param {Hour[]} hours @param {Picking} picking */
export function heatMap(month, hours, picking) {
  const [left, top, width, height] = [26, 18, 18, 14];
  const days = daysOf(month);
  const peak = peakOf(hours) || 1;
  const cells = hours.map((hour) => pickable(hour, picking, svg('rect', {
    class: hour.quality,
    x: left + width * hourOfDay(hour),
    y: top + height * (Number(hour.start.slice(8, 10)) - 1),
    width: width - 1,
    height: height - 1,
    'fill-opacity': hour.kwh === null ? 1 : 0.25 + 0.75 * Number(hour.kwh) / peak,
  })));
  return svg('svg', {
    id: 'heat-map',
    class: 'chart',
    viewBox: `0 0 460 ${top + height * days.length + 2}`,
    role: 'img',
    'aria-label': t('The month’s hours', 'Часы месяца'),
  }, [0, 3, 6, 9, 12, 15, 18, 21].map((hour) => svg('text', { x: left + width * hour, y: 12 }, `${hour}:00`)),
  days.map((day, index) => svg('g', {},
    svg('rect', { class: 'blank', x: left, y: top + height * index, width: width * 24 - 1, height: height - 1 }),
    svg('text', {
      class: new Date(day).getUTCDay() % 6 === 0 && 'weekend', x: left - 6, y: top + height * index + 11, 'text-anchor': 'end',
    }, index + 1))),
  cells);
}
