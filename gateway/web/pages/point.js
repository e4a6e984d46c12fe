import { run } from './api.js';
import { dayChart, heatMap, qualityLegend } from './charts.js';
import { fill, html } from './dom.js';
import { addMonths, dateText, figure, monthText, sumKwh, timeText } from './format.js';
import { t } from './language.js';
import {
  address, badge, card, choice, columns, facts, failure, heading, linkTo, monthSteps, more, muted, table,
} from './parts.js';
import { CHANNELS, MARKS, METHODS, QUALITIES, unitOf, word } from './words.js';

/** @typedef {import('./api.js').Json} Json */
/** @typedef {import('./charts.js').Hour} Hour */

/** @param {Json} hour */
function explanation(hour) {
  return [
    facts([
      [t('Value', 'Значение'), `${figure(hour.kwh)} ${unitOf(hour.channel)}`],
      [t('Quality', 'Качество'), badge(hour.quality, word(QUALITIES, hour.quality))],
      [t('Source', 'Способ'), word(METHODS, hour.method)],
      [t('Donor hour', 'Час-образец'), hour.donor !== null && timeText(hour.donor)],
      [t('Marks', 'Отметки'), hour.marks.length > 0 && hour.marks.map((/** @type {string} */ mark) => word(MARKS, mark)).join(', ')],
    ]),
    html('div', { class: 'prose', lang: 'en' }, hour.explanation.map((/** @type {string} */ text) => html('p', {}, text))),
    hour.revisions.length > 1 && more(`${t('Revisions', 'Редакции')}: ${hour.revisions.length}`, table(hour.revisions, [
      [t('Made', 'Создана'), (one) => timeText(one.made), 'tight'],
      [unitOf(hour.channel), (one) => figure(one.kwh), 'number'],
      [t('Source', 'Способ'), (one) => word(METHODS, one.method)],
      [t('Cause', 'Причина'), (one) => one.cause],
    ])),
  ];
}

/** @param {Hour[]} hours @param {string} unit */
function total(hours, unit) {
  const lacking = hours.filter(({ kwh }) => kwh === null).length;
  if (lacking === hours.length) return null;
  return html('span', { class: 'total' }, `${figure(sumKwh(hours.map(({ kwh }) => kwh)))} ${unit}`,
    lacking > 0 && t(`, without ${lacking} h`, `, без ${lacking} ч`));
}

/**
 * The day's chart, the explanation and the heat map.
 * @param {Json} view @param {Hour[]} hours
 */
function explorer({ name, month, channel, at }, hours) {
  const unit = unitOf(channel);
  const [day, why, map] = ['day', 'why', 'month'].map((id) => html('section', { id, class: 'card' }));
  /** @type {Record<string, number>} */
  const counts = {};
  for (const { quality } of hours) counts[quality] = (counts[quality] ?? 0) + 1;
  let latest = '';

  /** @param {string | undefined} chosen */
  function draw(chosen) {
    const date = (chosen ?? hours[hours.length - 1].start).slice(0, 10);
    const ofDay = hours.filter(({ start }) => start.startsWith(date));
    const picking = { unit, chosen, choose };
    fill(day, html('h2', {}, dateText(date), total(ofDay, unit)), dayChart(ofDay, picking));
    fill(map, html('h2', {}, monthText(month), total(hours, unit)), heatMap(month, hours, picking), qualityLegend(counts));
  }

  /** @param {string} start */
  async function choose(start) {
    latest = start;
    const focused = day.contains(document.activeElement);
    draw(start);
    if (focused) /** @type {SVGElement | null} */ (day.querySelector('.chosen'))?.focus();
    if (day.isConnected) history.replaceState(null, '', address('point', { name, month, channel, at: start }));
    const title = html('h2', {}, `${t('The hour from', 'Час с')} ${timeText(start)}`);
    why.setAttribute('aria-busy', 'true');
    const content = await run('explain', { point: name, at: start, channel }).then(explanation, failure);
    if (latest !== start) return;
    fill(why, title, content);
    why.removeAttribute('aria-busy');
    if (why.getBoundingClientRect().top > innerHeight - 80) why.scrollIntoView({ block: 'nearest' });
  }

  fill(why, muted(t('Choose an hour to see why it has its value.', 'Выберите час, чтобы узнать, откуда взято его значение.')));
  if (hours.some(({ start }) => start === at)) choose(at);
  else draw(undefined);
  return columns(map, html('div', { class: 'stack' }, day, why));
}

/** @param {import('./parts.js').Visit} visit */
export async function pointPage({ query, status }) {
  const { name, channel = 'active-import' } = query;
  const point = status.points.find((/** @type {Json} */ one) => one.name === name);
  if (!point) throw new Error(t(`There is no point “${name}”.`, `Точки учёта «${name}» нет.`));
  const end = point.published_until ?? status.time;
  const month = query.month ?? addMonths(end.slice(0, 7), end.includes('-01T00:00') ? -1 : 0);
  const { hours } = await run('profile', { point: name, channel, from: `${month}-01`, to: `${addMonths(month, 1)}-01` });
  const onchange = (/** @type {{target: HTMLSelectElement}} */ { target }) => {
    location.hash = address('point', { name, month, channel: target.value });
  };
  return [
    heading(name, monthSteps(month, (other) => address('point', { name, channel, month: other })),
      choice('', 'channel', Object.entries(CHANNELS), channel, { onchange, 'aria-label': t('Channel', 'Канал') })),
    html('p', { class: 'subtitle' },
      html('span', {}, t('Meter ', 'Счётчик '), linkTo('meter', point.meter)),
      html('span', {}, `${t('Since', 'Учёт с')} ${dateText(point.since)}`),
      html('span', {}, `${t('Rules', 'Правила')}: ${point.rules}`),
      html('a', { href: address('acts', { point: name }) }, t('Enter an act', 'Внести акт'))),
    hours.length ? explorer({ ...query, month, channel }, hours)
      : card(monthText(month), muted(t('There are no hours in this month yet.', 'За этот месяц данных пока нет.'))),
  ];
}
