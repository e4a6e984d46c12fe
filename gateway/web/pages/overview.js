import { run } from './api.js';
import { qualityBar, qualityLegend } from './charts.js';
import { html } from './dom.js';
import { eventList } from './events.js';
import { figure, timeText } from './format.js';
import { t } from './language.js';
import { onlineBadge } from './meter.js';
import { address, badge, card, columns, heading, linkTo, live, muted, table, tile } from './parts.js';

/** @typedef {import('./api.js').Json} Json */

/** @param {Json} uplink */
function uplinkTile(uplink) {
  const label = t('Hours to upload', 'Часов к отправке');
  const hours = figure(uplink.backlog_hours);
  if (!uplink.broker) return tile(label, hours, t('No centre is configured', 'Центр сбора не задан'));
  if (uplink.connected) return tile(label, hours, t('The centre is connected', 'Связь с центром есть'), 'ok');
  return tile(label, hours, [t('No link to the centre', 'Нет связи с центром'), html('br'), uplink.problem], 'warning');
}

/** @param {Json} status */
function tiles(status) {
  /** @type {Json[]} */
  const polled = status.meters.filter((/** @type {Json} */ meter) => meter.bus);
  const online = polled.filter((meter) => meter.online).length;
  /** @type {string[]} */
  const open = status.open_events.map((/** @type {Json} */ event) => event.severity);
  const faults = open.filter((severity) => severity === 'fault').length;
  const warnings = open.filter((severity) => severity === 'warning').length;
  return html('div', { class: 'tiles' },
    tile(t('Meters online', 'Счётчиков на связи'), `${online} / ${polled.length}`,
      `${t('Read from files', 'Из файлов')}: ${status.meters.length - polled.length}`,
      online < polled.length ? 'fault' : 'ok'),
    tile(t('Open faults', 'Активных аварий'), faults, `${t('Warnings', 'Предупреждений')}: ${warnings}`,
      (faults && 'fault') || (warnings && 'warning') || 'ok'),
    uplinkTile(status.uplink),
    tile(t('Site time', 'Время объекта'), status.time.slice(11, 16),
      status.clock_trusted ? status.timezone : t('The clock is not trusted', 'Время недостоверно'),
      status.clock_trusted ? 'ok' : 'fault'));
}

/** @param {Json} status */
function metersCard(status) {
  return card(t('Meters', 'Счётчики'), table(status.meters, [
    [t('Meter', 'Счётчик'), (meter) => linkTo('meter', meter.name)],
    [t('State', 'Состояние'), (meter) => onlineBadge(meter, status)],
    [t('Model', 'Модель'), (meter) => meter.model],
    [t('Bus and address', 'Шина и адрес'), (meter) => meter.bus && `${meter.bus} · ${meter.address}`],
    [t('Serial number', 'Заводской номер'), (meter) => meter.serial],
    [t('Last poll', 'Последний опрос'), (meter) => meter.last_poll && timeText(meter.last_poll), 'tight'],
  ]), !status.meters.length && html('a', { href: address('commissioning') }, t('Add the first meter', 'Добавить первый счётчик')));
}

/** @param {Json} status */
function pointsCard({ points }) {
  return card(t('Metering points', 'Точки учёта'), table(points, [
    [t('Point', 'Точка'), (point) => linkTo('point', point.name)],
    [t('Hours up to', 'Данные по'), (point) => timeText(point.published_until), 'tight'],
    [t('Last 24 hours', 'Последние 24 часа'), (point) => qualityBar(point.last_24_hours)],
  ]), points.length > 0 && qualityLegend());
}

/** @param {Json} status */
function busesCard({ buses }) {
  return card(t('Buses', 'Шины'), table(buses, [
    [t('Bus', 'Шина'), (bus) => bus.name],
    [t('Port', 'Порт'), (bus) => [bus.place, bus.diagnosis && muted(bus.diagnosis)]],
    [t('State', 'Состояние'), (bus) => (bus.up ? badge('ok', t('Up', 'В работе')) : badge('fault', t('Down', 'Недоступна')))],
  ]));
}

/** @param {import('./parts.js').Visit} visit */
export async function overviewPage({ signal }) {
  return [heading(t('The site', 'Объект')), await live(signal, async () => {
    const status = await run('status');
    return [
      tiles(status),
      card(t('Needs attention', 'Требует внимания'),
        eventList(status.open_events, status, t('Nothing. No event is open.', 'Активных событий нет.'))),
      metersCard(status),
      columns(pointsCard(status), busesCard(status)),
    ];
  }, 5000)];
}
