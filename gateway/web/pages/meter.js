import { Refused, run } from './api.js';
import { html } from './dom.js';
import { eventList } from './events.js';
import { figure, timeText } from './format.js';
import { t } from './language.js';
import { address, badge, card, columns, facts, form, heading, linkTo, live, notice, redraw } from './parts.js';
import { phaseCards } from './wiring.js';
import { CATCH_UP, CHANNELS, KWH, LINE_ERRORS, unitOf, word } from './words.js';

/** @typedef {import('./api.js').Json} Json */
/** @typedef {[string, import('./dom.js').Content]} Fact */

/** @param {Json} meter @param {Json} status */
export function onlineBadge(meter, status) {
  if (!meter.bus) return badge('past', t('From files', 'Из файлов'));
  if (!meter.online) return badge('fault', t('Offline', 'Нет связи'));
  const troubled = status.open_events.some((/** @type {Json} */ event) =>
    event.subject === meter.name && event.severity === 'fault');
  return troubled ? badge('warning', t('Online, with a fault', 'На связи, авария')) : badge('ok', t('Online', 'На связи'));
}

/**
 * Nothing before the first poll.
 * @param {string} meter
 */
export function latestPoll(meter) {
  return run('read', { meter }).catch((error) => {
    if (error instanceof Refused && error.status === 409) return null;
    throw error;
  });
}

/** @param {Json} poll */
export function readings(poll) {
  /** @type {Fact[]} */
  const energies = Object.entries(CHANNELS).map(([channel, title]) => {
    const key = `${channel.replace('-', '_')}_${channel.startsWith('reactive') ? 'kvarh' : 'kwh'}`;
    if (poll.rejected[key]) return [title, badge('warning', t('Rejected', 'Отбраковано'))];
    return [title, poll[key] !== null && `${figure(poll[key])} ${unitOf(channel)}`];
  });
  /** @type {Fact[]} */
  const tariffs = poll.tariffs_kwh.map((/** @type {string} */ kwh, /** @type {number} */ index) =>
    [`${t('Tariff', 'Тариф')} ${index + 1}`, `${figure(kwh)} ${KWH}`]);
  const scaled = poll.ratio !== '1' && poll.ratio !== '1/1';
  return facts([
    [t('Polled', 'Время опроса'), timeText(poll.time)],
    ...energies,
    ...tariffs,
    [t('On the display', 'На дисплее'), scaled && `${figure(poll.shown.active_import_kwh)} ${KWH}`],
    [t('Ratio applied', 'Коэффициент трансформации'), scaled && poll.ratio],
    [t('Frequency', 'Частота'), `${figure(poll.frequency_hz, 2)} ${t('Hz', 'Гц')}`],
    [t('Serial number', 'Заводской номер'), poll.serial ?? '—'],
  ]);
}

/** @param {Json} meter */
function lineCard(meter) {
  /** @type {Fact[]} */
  const errors = Object.entries(meter.errors ?? {})
    .map(([cause, count]) => [word(LINE_ERRORS, cause), count > 0 && figure(count)]);
  const profile = meter.catch_up ?? { state: 'off' };
  return card(t('Line', 'Связь'), facts([
    [t('Bus and address', 'Шина и адрес'), `${meter.bus} · ${meter.address}`],
    [t('Requests', 'Запросов'), figure(meter.requests)],
    ...errors,
    [t('Reply time', 'Время ответа'), `${figure(meter.latency_ms, 1)} ${t('ms', 'мс')}`],
    [t('Clock error', 'Уход часов'), typeof meter.clock_drift_s === 'number' && `${figure(meter.clock_drift_s)} ${t('s', 'с')}`],
    [t('Stored profile', 'Профиль в счётчике'), profile.state !== 'off' && word(CATCH_UP, profile.state)],
    [t('Hours left to read', 'Осталось прочитать часов'), profile.hours_left > 0 && figure(profile.hours_left)],
  ]), profile.problem && notice('warning', profile.problem));
}

/** @param {Json} meter @param {Json | null} poll */
function pollParts(meter, poll) {
  if (!meter.bus) {
    return [notice('info', t('This meter is not polled. ', 'Этот счётчик не опрашивается. '),
      html('a', { href: address('import', { meter: meter.name }) }, t('Import a file', 'Загрузить файл')))];
  }
  if (!poll) return [notice('warning', t('No poll yet. ', 'Опроса ещё не было. '), meter.diagnosis), lineCard(meter)];
  const phases = phaseCards(poll);
  phases.classList.toggle('stale', !meter.online);
  const silence = t(`The meter does not answer. These values are from ${timeText(poll.time)}. `,
    `Счётчик не отвечает. Показаны значения на ${timeText(poll.time)}. `);
  return [
    ...(meter.online ? [] : [notice('fault', silence, meter.diagnosis)]),
    phases,
    columns(card(t('Readings', 'Показания'), readings(poll)), lineCard(meter)),
  ];
}

/** @param {import('./parts.js').Visit} visit */
export async function meterPage({ query: { name }, status: opened, signal }) {
  const find = (/** @type {Json} */ status) => {
    const meter = status.meters.find((/** @type {Json} */ one) => one.name === name);
    if (!meter) throw new Error(t(`There is no meter “${name}”.`, `Счётчика «${name}» нет.`));
    return meter;
  };
  const pollNow = find(opened).bus && form('poll', t('Poll now', 'Опросить'), null, async () => {
    await run('read', { meter: name, now: true }, { signal });
    redraw();
  });
  return [heading(name, pollNow), await live(signal, async () => {
    const status = await run('status');
    const meter = find(status);
    const poll = meter.bus ? await latestPoll(name) : null;
    const { events } = await run('events', { subject: name, last: 10 });
    const points = status.points.filter((/** @type {Json} */ point) => point.meter === name);
    return [
      html('p', { class: 'subtitle' }, onlineBadge(meter, status), html('span', {}, meter.model),
        points.map((/** @type {Json} */ point) => html('span', {}, t('Point ', 'Точка учёта '), linkTo('point', point.name)))),
      ...pollParts(meter, poll),
      card(t('Latest events', 'Последние события'), eventList(events, status, t('No events.', 'Событий нет.'))),
    ];
  })];
}
