import { isTechnician, run } from './api.js';
import { fill, html } from './dom.js';
import { figure, timeText } from './format.js';
import { t } from './language.js';
import {
  badge, card, choice, failure, field, fields, form, forTechnician, heading, linkTo, more, muted, namesOf, notice, table,
} from './parts.js';
import { ACTS, KWH, word } from './words.js';

/** @typedef {import('./api.js').Json} Json */

/** @param {Json} result */
const revised = (result) => t(`Hours revised: ${result.hours_revised}.`, `Пересчитано часов: ${result.hours_revised}.`);

/** @param {Json} status @param {string} point @param {() => Promise<void>} refresh */
function actForm(status, point, refresh) {
  const time = { type: 'datetime-local' };
  return form('act', t('Enter the act', 'Внести акт'), [
    fields(
      choice(t('Point', 'Точка учёта'), 'point', namesOf(status.points), point, { required: true }),
      choice(t('Kind', 'Вид акта'), 'kind', Object.entries(ACTS)),
      field(t('From, site time', 'С, по времени объекта'), 'at', { ...time, required: true }),
      field(t('Until, if it has ended', 'По, если известно'), 'until', time),
      field(t('Document number', 'Номер документа'), 'document'),
      field(t('Signed by', 'Кем подписан'), 'author'),
      field(`${t('Reading on the display', 'Показание на дисплее')}, ${KWH}`, 'reading', { inputmode: 'decimal' }),
      field(t('Note', 'Примечание'), 'note')),
    more(t('For unmetered use or an unfit meter', 'Для безучётного потребления и непригодного счётчика'), fields(
      field(t('The check before', 'Предыдущая проверка'), 'last-check', time),
      field(t('A missed check fell due', 'Срок пропущенной проверки'), 'check-due', time))),
  ], async (values) => {
    const result = await run('act add', { ...values, reading: values.reading.replace(',', '.') });
    await refresh();
    return notice('ok', t(`Act ${result.id} is entered. `, `Акт ${result.id} внесён. `), revised(result));
  });
}

/** @param {import('./parts.js').Visit} visit */
export async function actsPage({ query, status }) {
  const outcome = html('div', { class: 'slot' });
  const list = html('div', { id: 'acts' });

  /** @param {Json} act */
  async function withdraw({ id }) {
    const note = prompt(t(`Why is act ${id} withdrawn? It stays on record.`, `Причина отзыва акта ${id}? Он останется в списке.`));
    if (note === null) return;
    fill(outcome, await run('act withdraw', { id, note }).then((result) => notice('ok', revised(result)), failure));
    await refresh();
  }

  /** @param {Json} act */
  function standing(act) {
    if (act.withdrawn) return [badge('past', t('Withdrawn', 'Отозван')), muted(act.withdrawal_note)];
    return isTechnician() && html('button', { class: 'quiet', onclick: () => withdraw(act) }, t('Withdraw', 'Отозвать'));
  }

  async function refresh() {
    /** @type {Json[]} */
    const acts = (await run('act list')).acts;
    fill(list, table(acts.sort((a, b) => b.id - a.id), [
      ['№', (act) => act.id, 'tight'],
      [t('Point', 'Точка'), (act) => linkTo('point', act.point)],
      [t('Kind', 'Вид'), (act) => [word(ACTS, act.kind), act.reading_kwh && muted(`${figure(act.reading_kwh)} ${KWH}`)]],
      [t('From', 'С'), (act) => timeText(act.at), 'tight'],
      [t('Until', 'По'), (act) => act.until && timeText(act.until), 'tight'],
      [t('Document', 'Документ'), (act) => [act.document, act.note && muted(act.note)]],
      [t('Author', 'Автор'), (act) => act.author],
      ['', standing],
    ]));
  }

  await refresh();
  return [
    heading(t('Acts', 'Акты')),
    card(t('A new act', 'Новый акт'), forTechnician(() => actForm(status, query.point, refresh))),
    card(t('On record', 'Внесённые акты'), outcome, list),
  ];
}
