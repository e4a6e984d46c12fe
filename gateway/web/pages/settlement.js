import { isTechnician, run } from './api.js';
import { qualityLegend } from './charts.js';
import { html } from './dom.js';
import { downloadsCard } from './downloads.js';
import { addMonths, figure, monthText, timeText } from './format.js';
import { t } from './language.js';
import {
  address, card, choice, columns, facts, failure, field, form, heading, linkTo, monthSteps, muted, namesOf, notice,
  redraw, table, tile,
} from './parts.js';
import { CHARGES, KW, KWH, VOLUME_STEPS, word } from './words.js';

/** @typedef {import('./api.js').Json} Json */
/** @typedef {{contract: string, period: string}} Month */

/** @type {import('./words.js').Words} */
const STANDINGS = {
  open: t('Open', 'Открыт'),
  provisional: t('Provisional', 'Предварительный'),
  closed: t('Closed', 'Закрыт'),
  correction: t('Correction', 'Корректировка'),
};

/** @param {string | null | undefined} amount */
const roubles = (amount) => (amount ? `${figure(amount)}\u00a0₽` : '—');

/** @param {Json} report */
function tiles(report) {
  const { bill, document: paper } = report;
  return html('div', { class: 'tiles' },
    tile(`${t('Volume', 'Объём')}, ${KWH}`, figure(report.volume_kwh), `${t('Price category', 'Ценовая категория')} ${report.price_category}`),
    report.capacity_kw && tile(`${CHARGES.capacity}, ${KW}`, figure(report.capacity_kw)),
    report.network_capacity_kw && tile(`${CHARGES.network_capacity}, ${KW}`, figure(report.network_capacity_kw)),
    tile(t('Cost without VAT, ₽', 'Стоимость без НДС, ₽'), figure(bill?.total), !bill && t('No prices yet', 'Цены не загружены')),
    tile(t('The month', 'Месяц'), word(STANDINGS, report.status),
      paper ? `${timeText(paper.time)} · ${paper.author}` : t('Figures may still change', 'Данные могут измениться'),
      paper ? 'ok' : ''));
}

/** @param {Json} report */
function volumeCard(report) {
  /** @type {Json[]} */
  const points = report.points;
  return card(t('Volume', 'Объём'), points.map((point) => [
    html('h3', {}, linkTo('point', point.name)),
    facts([
      ...point.lines.map((/** @type {Json} */ line) => [word(VOLUME_STEPS, line.step), figure(line.kwh)]),
      [`${t('In all', 'Итого')}, ${KWH}`, html('strong', {}, figure(point.volume_kwh))],
    ]),
  ]), report.levels.map((/** @type {Json} */ level) => level.lines.length > 1 && [
    html('h3', {}, `${t('Voltage level', 'Уровень напряжения')} ${level.voltage_level}`),
    facts([
      ...level.lines.map((/** @type {Json} */ line) => [`${word(VOLUME_STEPS, line.step)} ${line.detail}`, figure(line.kwh)]),
      [`${t('In all', 'Итого')}, ${KWH}`, html('strong', {}, figure(level.volume_kwh))],
    ]),
  ]), qualityLegend(report.hours_by_quality));
}

/** @param {Month} month */
function pricesForm({ contract }) {
  return form('prices', t('Store the prices', 'Сохранить цены'),
    field(t('The price list (.toml), with the files that it names', 'Прайс-лист (.toml) вместе с файлами, на которые он ссылается'),
      'file', { type: 'file', multiple: true, required: true }),
    async (_, files) => {
      const list = files.find(({ name }) => name.toLowerCase().endsWith('.toml')) ?? files[0];
      const { period } = await run('prices add', { file: list.name, contract }, { files });
      history.pushState(null, '', address('settlement', { contract, period }));
      redraw();
    });
}

/** @param {Month} month */
function comparisonForm(month) {
  return form('compare', t('Compare the price categories', 'Сравнить ценовые категории'), null, async () => {
    const { offers, cheapest, notes } = await run('compare', month);
    const best = offers.length > 1 && cheapest;
    return [table(offers, [
      [t('Category', 'Категория'), (offer) => [offer.price_category, offer.price_category === best && t(', the cheapest', ', самая выгодная')], 'tight'],
      [t('Without VAT', 'Без НДС'), (offer) => (offer.bill?.total ? roubles(offer.bill.total) : muted(offer.missing[0]))],
    ]), notes.map((/** @type {string} */ note) => muted(note))];
  }, 'quiet');
}

/** @param {Json} report @param {Month} month */
function costCard({ bill }, month) {
  return card(t('Cost', 'Стоимость'), bill ? facts([
    ...bill.lines.map((/** @type {Json} */ line) => [word(CHARGES, line.line), roubles(line.amount)]),
    [t('Without VAT', 'Итого без НДС'), html('strong', {}, roubles(bill.total))],
    [t('VAT', 'НДС'), bill.vat !== null && roubles(bill.vat)],
    [t('With VAT', 'Итого с НДС'), bill.vat !== null && html('strong', {}, roubles(bill.total_with_vat))],
  ]) : muted(t('The month has no prices yet.', 'Цены на этот месяц не загружены.')),
  bill && comparisonForm(month), isTechnician() && pricesForm(month));
}

/** @param {import('./dom.js').Content} title @param {Json} correction */
function correctionCard(title, { changes }) {
  return card(title, table(changes, [
    ['', (change) => change.item],
    [t('Before', 'Было'), (change) => figure(change.before), 'number'],
    [t('After', 'Стало'), (change) => figure(change.after), 'number'],
    [t('Difference', 'Разница'), (change) => figure(change.difference), 'number'],
  ]));
}

/** @param {Json} report @param {Month} month */
function closeForm(report, month) {
  const open = report.status === 'open';
  if (!isTechnician() || !(open || report.pending_correction)) return null;
  const verb = open ? t('Close the month', 'Закрыть месяц') : t('Issue the correction', 'Выпустить корректировку');
  return form('close', verb, null, async () => {
    if (!confirm(`${verb}: ${month.contract}, ${monthText(month.period)}? ${t('It cannot be undone.', 'Отменить это нельзя.')}`)) return;
    await run('settle', { ...month, close: true });
    redraw();
  });
}

/** @param {Json} report @param {Month} month */
function reportParts(report, month) {
  const remarks = [...report.remarks, ...report.notes];
  const corrected = report.corrections[report.corrections.length - 1];
  const [volume, cost] = [`${figure(corrected?.volume_kwh)} ${KWH}`, roubles(corrected?.cost?.total)];
  return [
    corrected && notice('warning', t(`The month is shown as it was closed. As corrected, it has ${volume} and costs ${cost}.`,
      `Месяц показан на момент закрытия. После корректировки: объём ${volume}, стоимость ${cost}.`)),
    tiles(report),
    report.missing.map((/** @type {string} */ text) => notice('warning', text)),
    columns(volumeCard(report), costCard(report, month)),
    report.corrections.map((/** @type {Json} */ one) =>
      correctionCard(`${STANDINGS.correction} · ${timeText(one.document.time)} · ${one.document.author}`, one)),
    report.pending_correction && correctionCard(t('A correction is due', 'Требуется корректировка'), report.pending_correction),
    card(t('Remarks', 'Примечания'), html('div', { class: 'prose', lang: 'en' }, remarks.map((text) => muted(text))),
      closeForm(report, month)),
  ];
}

/** @param {import('./parts.js').Visit} visit */
export async function settlementPage({ query, status }) {
  const { contracts } = await run('settlements');
  const contract = query.contract ?? contracts[0]?.name ?? '';
  const month = { contract, period: query.period ?? addMonths(status.time.slice(0, 7), -1) };
  const onchange = (/** @type {{target: HTMLSelectElement}} */ { target }) => {
    location.hash = address('settlement', { ...month, contract: target.value });
  };
  return [
    heading(`${t('Settlement', 'Расчёт')} · ${monthText(month.period)}`,
      monthSteps(month.period, (period) => address('settlement', { ...(contract && month), period })),
      contracts.length > 0 && choice('', 'contract', namesOf(contracts), contract, { onchange, 'aria-label': t('Contract', 'Договор') })),
    contract ? await run('settle', month).then((report) => reportParts(report, month), failure)
      : notice('info', t('The site has no contract. Add a [[contract]] to site.toml.', 'Договоров нет. Добавьте [[contract]] в site.toml.')),
    downloadsCard(status, month),
  ];
}
