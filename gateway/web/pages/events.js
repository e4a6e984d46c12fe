import { run } from './api.js';
import { html } from './dom.js';
import { timeText } from './format.js';
import { t } from './language.js';
import { address, badge, card, choice, heading, linkTo, live, muted, table } from './parts.js';
import { EVENTS, SEVERITIES, word } from './words.js';

/** @typedef {import('./api.js').Json} Json */

const MOST = 200;
// A meter and its point often share a name, so the kind tells which is meant.
const POINT_KINDS = /^(gap|act-|negative-|above-max|control-|spike|stuck-run|zero-run)/;

/** @param {Json} event @param {Json} status */
function subjectOf({ kind, subject }, status) {
  const among = (/** @type {Json[]} */ list) => list.some(({ name }) => name === subject);
  if (among(status.meters) && !(POINT_KINDS.test(kind) && among(status.points))) return linkTo('meter', subject);
  return among(status.points) ? linkTo('point', subject) : subject;
}

/**
 * Open faults first, then the newest.
 * @param {Json[]} events @param {Json} status @param {string} empty
 */
export function eventList(events, status, empty) {
  if (!events.length) return muted(empty);
  const urgent = (/** @type {Json} */ event) => Number(event.open && event.severity === 'fault');
  const sorted = [...events].sort((a, b) => urgent(b) - urgent(a) || Date.parse(b.time) - Date.parse(a.time) || b.id - a.id);
  return html('ul', { class: 'events' }, sorted.map((event) =>
    html('li', { 'data-kind': event.kind },
      badge(event.open ? event.severity : 'past', word(SEVERITIES, event.severity)),
      html('div', {},
        html('strong', {}, word(EVENTS, event.kind)), ' · ', subjectOf(event, status),
        html('p', { lang: 'en' }, event.detail)),
      html('small', {}, timeText(event.time),
        event.open && t(' – now', ' – сейчас'),
        !event.open && event.cleared !== event.time && ` – ${timeText(event.cleared)}`))));
}

async function journalCard() {
  const { journal } = await run('journal', { last: MOST });
  return card(t('Who changed what', 'Кто и что изменил'), table(journal.reverse(), [
    [t('Time', 'Время'), (entry) => timeText(entry.time), 'tight'],
    [t('Author', 'Автор'), (entry) => entry.author],
    [t('Action', 'Действие'), (entry) => entry.action],
    [t('Details', 'Подробности'), (entry) => entry.detail],
  ]));
}

/** @param {import('./parts.js').Visit} visit */
export async function eventsPage({ query, status, signal }) {
  const onchange = (/** @type {{target: HTMLSelectElement}} */ { target }) => {
    location.hash = address('events', { ...query, [target.name]: target.value });
  };
  const subjects = new Set([...status.buses, ...status.meters, ...status.points].map(({ name }) => name));
  const top = heading(t('Events', 'События'),
    choice(t('Show', 'Показать'), 'show', [
      ['', t('All events', 'Все события')],
      ['open', t('Open events', 'Активные')],
      ['journal', t('The journal of changes', 'Журнал изменений')],
    ], query.show, { onchange }),
    query.show !== 'journal' && choice(t('Of', 'Источник'), 'subject',
      [['', t('The whole site', 'Весь объект')], ...[...subjects].map((name) => /** @type {[string, string]} */ ([name, name]))],
      query.subject, { onchange }));
  if (query.show === 'journal') return [top, await journalCard()];
  return [top, await live(signal, async () => {
    const found = await run('events', { last: MOST, open: query.show === 'open', subject: query.subject });
    return [html('section', { class: 'card' },
      eventList(found.events, status, t('No events.', 'Событий нет.')),
      found.earlier_left_out && muted(t(`Only the latest ${MOST} are shown.`, `Показаны последние ${MOST}.`)))];
  }, 10000)];
}
