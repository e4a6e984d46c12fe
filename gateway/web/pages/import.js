import { run } from './api.js';
import { html } from './dom.js';
import { figure } from './format.js';
import { t } from './language.js';
import {
  card, choice, facts, field, fields, form, forTechnician, heading, linkTo, more, muted, namesOf, notice, progressBar,
} from './parts.js';
import { CHANNELS } from './words.js';

/** @typedef {import('./api.js').Json} Json */

function readingOptions() {
  /** @type {[string, string]} */
  const asFound = ['', t('As the file shows', 'Определить по файлу')];
  return more(t('If the file is unclear', 'Если файл неоднозначен'), fields(
    field(t('Point’s code in an 80020 file', 'Код точки в файле 80020'), 'code'),
    field(t('Sheet', 'Лист'), 'sheet'),
    choice(t('Channel', 'Канал'), 'channel', [asFound, ...Object.entries(CHANNELS)]),
    choice(t('A time marks its interval’s', 'Время в строке означает'), 'times',
      [asFound, ['start', t('start', 'начало интервала')], ['end', t('end', 'конец интервала')]]),
    choice('01/02/2026', 'dates', [asFound, ['dmy', t('1 February', '1 февраля')], ['mdy', t('2 January', '2 января')]]),
    choice(t('Decimal mark', 'Десятичный знак'), 'decimal',
      [asFound, ['point', t('point', 'точка')], ['comma', t('comma', 'запятая')]]),
    field(t('Interval, minutes', 'Интервал, минут'), 'interval', { type: 'number', min: 1, max: 60 }),
    field(t('Time zone', 'Часовой пояс'), 'timezone', { placeholder: 'Asia/Omsk' }),
    field(t('Month, if rows are day numbers', 'Месяц, если в строках только числа'), 'month', { type: 'month' })));
}

/** @param {Json} result @param {Json} status */
function report(result, status) {
  const points = status.points.filter((/** @type {Json} */ point) => point.meter === result.meter);
  return [
    notice(result.rejected ? 'warning' : 'ok', t(`${result.file} is taken in.`, `Файл ${result.file} загружен.`),
      points.map((/** @type {Json} */ point) => html('span', {}, t(' See ', ' См. '), linkTo('point', point.name)))),
    facts([
      [t('Values added', 'Добавлено значений'), figure(result.added)],
      [t('Already there', 'Уже были'), figure(result.unchanged)],
      [t('Replaced', 'Заменено'), figure(result.replaced)],
      [t('Rejected', 'Отбраковано'), figure(result.rejected)],
      [t('Hours revised', 'Пересчитано часов'), figure(result.hours_revised)],
    ]),
    result.notes.map((/** @type {string} */ note) => muted(note)),
  ];
}

/** @param {Json} status @param {string} meter */
function meterForm(status, meter) {
  return form('import', t('Import', 'Загрузить'), [
    muted(t('Intervals or readings, as CSV, XLSX, 80020, 80040 or a Mercury export. A file with a mistake changes nothing.',
      'Интервалы или показания: CSV, XLSX, 80020, 80040 или выгрузка «Меркурия». Файл с ошибкой ничего не меняет.')),
    fields(
      choice(t('Meter', 'Счётчик'), 'meter', namesOf(status.meters), meter, { required: true }),
      field(t('File', 'Файл'), 'file', { type: 'file', required: true })),
    field(t('Let the file win where stored data differs', 'Заменить сохранённые значения, если они отличаются'), 'replace', { type: 'checkbox' }),
    readingOptions(),
  ], async (values, files, show) => report(await run('import', { ...values, file: files[0].name },
    { files, onProgress: (news) => show(progressBar(news)) }), status));
}

function calendarForm() {
  return form('calendar', t('Import', 'Загрузить'),
    fields(field(t('A year in the xmlcalendar format', 'Год в формате xmlcalendar'), 'file', { type: 'file', required: true })),
    async (_, files) => {
      const { year, working_days: days } = await run('calendar import', { file: files[0].name }, { files });
      return notice('ok', t(`Working days in ${year}: ${days}.`, `Рабочих дней в ${year} году: ${days}.`));
    });
}

/** @param {import('./parts.js').Visit} visit */
export async function importPage({ query, status }) {
  return [
    heading(t('Import', 'Импорт')),
    card(t('A meter’s data', 'Данные счётчика'), forTechnician(() => meterForm(status, query.meter))),
    card(t('The production calendar', 'Производственный календарь'), forTechnician(calendarForm)),
  ];
}
