import { runForFiles } from './api.js';
import { html } from './dom.js';
import { t } from './language.js';
import { card, choice, field, form, muted } from './parts.js';

/** @typedef {import('./api.js').Json} Json */

/** @param {string} command @param {Json} options */
async function download(command, options) {
  const { result, files: [{ name, base64 }] } = await runForFiles(command, options);
  const bytes = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
  const href = URL.createObjectURL(new Blob([bytes], { type: 'application/octet-stream' }));
  const link = html('a', { href, download: name }, name);
  link.click();
  return [link, result.notes.map((/** @type {string} */ note) => muted(note))];
}

/** @param {Json} status @param {{contract: string, period: string}} month */
export function downloadsCard(status, { contract, period }) {
  const verb = t('Download', 'Скачать');
  /** @type {[string, string][]} */
  const subjects = status.points.map((/** @type {Json} */ { name }) => [name, `${t('Point', 'Точка')} ${name}`]);
  if (contract) subjects.unshift(['', `${t('Contract', 'Договор')} ${contract}`]);
  return card(t('Downloads', 'Выгрузки'), html('div', { class: 'thirds' },
    form('export-table', verb, [
      html('h3', {}, t('The month, day by hour', 'Почасовая таблица за месяц')),
      choice(t('Of', 'Состав'), 'point', subjects),
      choice(t('Format', 'Формат'), 'type', [['xlsx', 'XLSX'], ['csv', 'CSV'], ['csv-ru', t('CSV for Russian Excel', 'CSV для русского Excel')]]),
    ], ({ point, type }) => download('export table', { period, type, point, contract: !point && contract }), 'quiet'),
    form('export-day', verb, [
      html('h3', {}, t('A day as an 80020 file', 'Сутки в макете 80020')),
      choice(t('Of', 'Состав'), 'point', subjects),
      field(t('Day, Moscow time', 'Сутки по московскому времени'), 'day', { type: 'date', required: true, value: `${period}-01` }),
    ], ({ point, day }) => download('export 80020', { day, point, contract: !point && contract }), 'quiet'),
    contract !== '' && form('export-act', verb, [
      html('h3', {}, t('The meter reading act', 'Акт снятия показаний')),
      muted(t('In Russian, ready to print from a browser.', 'Готов к печати из браузера.')),
    ], () => download('export act', { contract, period }), 'quiet')));
}
