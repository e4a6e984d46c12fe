import { run } from './api.js';
import { html } from './dom.js';
import { timeText } from './format.js';
import { t } from './language.js';
import { badge, card, form, heading, muted } from './parts.js';
import { SEVERITIES, word } from './words.js';

/** @typedef {import('./api.js').Json} Json */

/** @type {import('./words.js').Words} */
const VERDICTS = { ...SEVERITIES, skipped: t('Skipped', 'Пропуск'), ok: t('OK', 'Норма') };

/** @type {import('./words.js').Words} */
const CHECKS = {
  daemon: t('Daemon', 'Служба'),
  port: t('Port', 'Порт'),
  echo: t('Echo', 'Эхо'),
  meter: t('Meter', 'Счётчик'),
  wiring: t('Wiring', 'Подключение'),
  ratios: t('Ratios', 'Коэффициенты'),
  'meter-clock': t('Meter’s clock', 'Часы счётчика'),
  clock: t('Clock', 'Часы шлюза'),
  calendar: t('Calendar', 'Календарь'),
  disk: t('Disk', 'Диск'),
  broker: t('Broker', 'Брокер'),
  certificate: t('Certificate', 'Сертификат'),
  backlog: t('Backlog', 'Очередь отправки'),
  event: t('Event', 'Событие'),
};

/** @param {Json} check */
function checkItem({ check, subject, verdict, finding, cause, next_step: next }) {
  return html('li', { 'data-check': check },
    badge(verdict === 'skipped' ? 'past' : verdict, word(VERDICTS, verdict)),
    html('div', {}, html('strong', {}, word(CHECKS, check)), subject && ` · ${subject}`,
      html('p', {}, finding),
      cause && html('p', {}, html('b', {}, t('Likely cause: ', 'Вероятная причина: ')), cause),
      next && html('p', {}, html('b', {}, t('Next step: ', 'Что делать: ')), next)));
}

/** @param {import('./parts.js').Visit} visit */
export async function checkupPage({ signal }) {
  const worstFirst = ['fault', 'warning', 'ok', 'skipped'];
  return [heading(t('Check-up', 'Диагностика')), card(t('Everything, in one go', 'Всё за один раз'),
    form('checkup', t('Check', 'Проверить'), muted(t(
      'Polls every meter, then checks ports, wiring, ratios, clocks, the calendar, the disk and the link to the centre.',
      'Опрашивает все счётчики и проверяет порты, подключение, коэффициенты, часы, календарь, диск и связь с центром.',
    )), async (_, __, show) => {
      show(html('progress'));
      const { checks, time } = await run('doctor', {}, { signal });
      return [muted(timeText(time)), html('ul', { class: 'events' },
        worstFirst.map((verdict) => checks.filter((/** @type {Json} */ one) => one.verdict === verdict).map(checkItem)))];
    }))];
}
