// Three steps: find a meter, add it with its point, and see that it reads and is wired rightly.
import { isTechnician, run } from './api.js';
import { fill, html } from './dom.js';
import { t } from './language.js';
import { latestPoll, readings } from './meter.js';
import {
  badge, card, choice, field, fields, form, forTechnician, heading, linkTo, live, more, muted, namesOf, notice,
  progressBar, redraw, table,
} from './parts.js';
import { phaseCards } from './wiring.js';
import { KW } from './words.js';

/** @typedef {import('./api.js').Json} Json */

/** @param {string[]} values @returns {[string, string][]} */
const plain = (values) => values.map((value) => [value, value]);

function busForm() {
  return form('bus', t('Add the bus', 'Добавить шину'), fields(
    field(t('Name', 'Имя'), 'name', { required: true, placeholder: 'rs485-1' }),
    choice(t('Kind', 'Тип'), 'kind', [
      ['device', t('Serial port', 'Последовательный порт')], ['tcp', 'Modbus TCP'], ['rtu-over-tcp', t('RTU over TCP', 'RTU поверх TCP')],
    ]),
    field(t('Port, or host:port', 'Порт или адрес:порт'), 'place', { required: true, placeholder: '/dev/ttyS1' }),
    choice(t('Speed', 'Скорость'), 'baud', plain(['1200', '2400', '4800', '9600', '19200', '38400', '57600', '115200']), '9600'),
    choice(t('Format', 'Формат'), 'line-format', plain(['8N1', '8E1', '8O1', '8N2'])),
  ), async ({ kind, place, name, ...line }) => {
    await run('bus add', { name, [kind]: place, ...(kind === 'tcp' ? {} : line) });
    redraw();
  });
}

/** @param {Json} scan @param {boolean} otherSpeeds @param {(found: Json) => void} pick */
function foundTable({ bus, meters, problem }, otherSpeeds, pick) {
  return [
    problem && notice('warning', problem),
    table([...meters].sort((a, b) => a.address - b.address), [
      [t('Address', 'Адрес'), (found) => found.address],
      [t('Model', 'Модель'), (found) => found.models.join(', ') || `${found.protocol}, ${t('model unknown', 'модель не определена')}`],
      [t('Serial number', 'Заводской номер'), (found) => found.serial],
      [t('Line', 'Параметры'), (found) => `${found.baud} ${found.format}`],
      ['', (found) => (found.configured_as ? [badge('past', t('Added', 'Добавлен')), ' ', linkTo('meter', found.configured_as)]
        : html('button', { type: 'button', class: 'quiet pick', onclick: () => pick({ ...found, bus }) }, t('Choose', 'Выбрать')))],
    ], t('No meter answered. Check the power, swap A and B, or try every speed.',
      'Никто не ответил. Проверьте питание, поменяйте местами A и B или переберите все скорости.')),
    otherSpeeds && meters.length > 0 && muted(t('A meter is polled only at its bus’s speed and format.',
      'Счётчик опрашивается только на скорости и в формате своей шины.')),
  ];
}

/** @param {Json} status @param {AbortSignal} leaving @param {(found: Json) => void} pick */
function scanForm(status, leaving, pick) {
  const number = { type: 'number', min: 1, max: 247, required: true };
  return form('scan', t('Scan', 'Искать'), fields(
    choice(t('Bus', 'Шина'), 'bus', namesOf(status.buses)),
    field(t('From address', 'С адреса'), 'first', { ...number, value: 1 }),
    field(t('To address', 'По адрес'), 'last', { ...number, value: 247 }),
    choice(t('Speeds', 'Скорости'), 'bauds', [['', t('The bus’s own', 'Как у шины')], ['all', t('All; slow', 'Все; долго')]]),
    choice(t('Formats', 'Форматы'), 'formats', [['', t('The bus’s own', 'Как у шины')], ['all', t('All; slow', 'Все; долго')]]),
    field(t('Wait for a reply, ms', 'Ожидание ответа, мс'), 'timeout-ms', { type: 'number', min: 5, max: 5000 }),
  ), async (values, _, show) => {
    const stop = new AbortController();
    leaving.addEventListener('abort', () => stop.abort());
    const state = html('div', {}, html('progress'));
    show(html('div', { class: 'working' }, state,
      html('button', { type: 'button', class: 'quiet', onclick: () => stop.abort() }, t('Stop', 'Остановить'))));
    const onProgress = (/** @type {Json} */ news) =>
      fill(state, progressBar(news), muted(`${news.step} · ${t('found', 'найдено')}: ${news.found}`));
    return foundTable(await run('scan', values, { signal: stop.signal, onProgress }), values.bauds || values.formats, pick);
  });
}

/** @param {Json} status @param {Json[]} models @param {(added: Json) => Promise<void>} added */
function meterForm(status, models, added) {
  return form('meter', t('Add', 'Добавить'), [fields(
    field(t('Meter’s name', 'Имя счётчика'), 'name', { required: true }),
    choice(t('Model', 'Модель'), 'model', [['', ''],
      ...models.map(({ name, title }) => /** @type {[string, string]} */ ([name, title])),
      ['manual', t('Not polled: interval files', 'Без опроса: файлы интервалов')],
      ['manual-integral', t('Not polled: readings only', 'Без опроса: только показания')],
    ], '', { required: true }),
    choice(t('Bus', 'Шина'), 'bus', namesOf(status.buses)),
    field(t('Address', 'Адрес'), 'address', { type: 'number', min: 0, max: 255 }),
    field(t('Current transformers', 'Трансформаторы тока'), 'ct', { placeholder: t('such as 200/5', 'например, 200/5') }),
    field(t('Voltage transformers', 'Трансформаторы напряжения'), 'vt', { placeholder: t('such as 10000/100', 'например, 10000/100') }),
    field(t('Point’s name', 'Имя точки учёта'), 'point', { placeholder: t('the same as the meter’s', 'как у счётчика') }),
    field(t('Metering begins', 'Начало учёта'), 'since', { type: 'date', required: true, value: status.time.slice(0, 10) }),
    field(`${t('Maximum power', 'Максимальная мощность')}, ${KW}`, 'max-power-kw', { type: 'number', min: 0, step: 0.001 }),
    choice(t('Rules for gaps', 'Правила замещения'), 'rules', [
      ['2012', t('Decree 442, 2012', 'ПП № 442, ред. 2012')],
      ['2020', t('Decree 442, 2020', 'ПП № 442, ред. 2020')],
      ['statistical', t('Statistical', 'Статистические')],
    ])),
  more(t('More', 'Дополнительно'), fields(
    field(t('Serial number to expect', 'Ожидаемый заводской номер'), 'serial'),
    field(t('Seconds between polls', 'Период опроса, с'), 'poll-s', { type: 'number', min: 1, placeholder: 60 }),
    field(t('Mercury’s password', 'Пароль «Меркурия»'), 'password', { placeholder: '111111' }),
    field(t('Point’s code in 80020 files', 'Код точки в файлах 80020'), 'code'))),
  ], async (values) => {
    const polled = !values.model.startsWith('manual');
    const result = await run('meter add', {
      ...values, name: values.name.trim(), point: values.point.trim(), bus: polled && values.bus, address: polled && values.address,
    });
    await added({ ...result, polled });
    return notice('ok', t('Added: meter ', 'Добавлены: счётчик '), linkTo('meter', result.meter),
      t(' and point ', ' и точка учёта '), linkTo('point', result.point), '.');
  });
}

/** @param {string} name @param {AbortSignal} signal */
function firstReading(name, signal) {
  return live(signal, async () => {
    const poll = await latestPoll(name);
    if (poll?.online) return [phaseCards(poll), readings(poll)];
    const { meters } = await run('status');
    const { diagnosis } = meters.find((/** @type {Json} */ meter) => meter.name === name);
    return [notice(diagnosis ? 'warning' : 'info', t('Waiting for the meter… ', 'Ждём ответа счётчика… '), diagnosis)];
  }, 1500);
}

/** @param {import('./parts.js').Visit} visit */
export async function commissioningPage({ status, signal }) {
  const top = heading(t('Commissioning', 'Наладка'));
  if (!isTechnician()) return [top, forTechnician(() => null)];
  const reading = html('div', { id: 'first-reading' },
    muted(t('It appears here once the meter is added.', 'Появится здесь после добавления счётчика.')));
  let watching = new AbortController();
  signal.addEventListener('abort', () => watching.abort());
  const adding = meterForm(status, (await run('models')).models, async ({ meter, polled }) => {
    watching.abort();
    watching = new AbortController();
    fill(reading, polled ? await firstReading(meter, watching.signal)
      : muted(t('This meter’s data comes from files.', 'Данные этого счётчика загружаются из файлов.')));
    reading.scrollIntoView({ block: 'nearest' });
  });
  const pick = (/** @type {Json} */ found) => {
    adding.reset();
    const input = (/** @type {string} */ name) => /** @type {HTMLInputElement} */ (adding.elements.namedItem(name));
    // Models that answer alike may count differently, so the nameplate decides between them.
    const known = { bus: found.bus, address: found.address, serial: found.serial, model: found.models.length === 1 && found.models[0] };
    for (const [name, value] of Object.entries(known)) input(name).value = value || '';
    input('name').focus();
  };
  return [
    top,
    card(t('1. Find the meter', '1. Найдите счётчик'), status.buses.length
      ? [scanForm(status, signal, pick), more(t('Add another bus', 'Добавить ещё шину'), busForm())] : busForm()),
    card(t('2. Add it, with its point', '2. Добавьте его и точку учёта'), adding),
    card(t('3. Check the first reading', '3. Проверьте первое показание'), reading),
  ];
}
