// A phase's connection to the meter, drawn as the gateway judges it from the latest poll.
import { html, svg } from './dom.js';
import { figure } from './format.js';
import { t } from './language.js';
import { badge, facts } from './parts.js';
import { KW } from './words.js';

/**
 * @typedef {object} Verdict
 * @property {string} tone @property {string} title @property {string} [advice]
 * @property {'crossed' | 'broken'} [current] what is wrong with the CT's leads
 * @property {'broken' | 'doubtful'} [voltage] and with the voltage lead
 */

/** @type {Record<string, Verdict>} */
const VERDICTS = {
  unknown: { tone: 'past', title: t('No values', 'Нет данных') },
  ok: { tone: 'ok', title: t('No fault seen', 'Ошибок не видно') },
  idle: {
    tone: 'info',
    title: t('No load', 'Нет нагрузки'),
    advice: t('There is too little current to judge the CT. Switch on a load.',
      'Ток слишком мал для проверки ТТ. Включите нагрузку.'),
  },
  'no-voltage': {
    tone: 'fault',
    voltage: 'broken',
    title: t('No voltage', 'Нет напряжения'),
    advice: t('Check the supply, the fuse and the voltage lead.', 'Проверьте питание, предохранитель и цепь напряжения.'),
  },
  'current-without-voltage': {
    tone: 'fault',
    voltage: 'broken',
    title: t('Current without voltage', 'Ток без напряжения'),
    advice: t('This phase’s use is not counted. Check the fuse and the voltage lead.',
      'Потребление по фазе не учитывается. Проверьте предохранитель и цепь напряжения.'),
  },
  'open-ct': {
    tone: 'fault',
    current: 'broken',
    title: t('Open or missing CT', 'Обрыв или нет ТТ'),
    advice: t('Check the CT’s leads and the test block’s links. An open CT under load is at a dangerous voltage.',
      'Проверьте цепи ТТ и перемычки испытательной коробки. На разомкнутом ТТ под нагрузкой опасное напряжение.'),
  },
  'reversed-ct': {
    tone: 'fault',
    current: 'crossed',
    title: t('Reversed CT', 'Обратная полярность ТТ'),
    advice: t('Unless the point exports: see that the CT is on this phase, short it at the test block, then swap S1 and S2.',
      'Если отдачи в сеть нет: убедитесь, что ТТ стоит на этой фазе, закоротите его и поменяйте местами И1 и И2.'),
  },
  'low-voltage': {
    tone: 'warning',
    voltage: 'doubtful',
    title: t('Low voltage', 'Пониженное напряжение'),
    advice: t('Check the terminals, the neutral and the supply.', 'Проверьте контакты, нейтраль и питающую сеть.'),
  },
  'high-voltage': {
    tone: 'warning',
    voltage: 'doubtful',
    title: t('High voltage', 'Повышенное напряжение'),
    advice: t('Check the neutral and the supply.', 'Проверьте нейтраль и питающую сеть.'),
  },
};

const CURRENT_LEADS = {
  sound: 'M140 52V112 M184 52V112',
  crossed: 'M140 52V68L184 100V112 M184 52V68L140 100V112',
  broken: 'M140 52V112 M184 52V68 M184 96V112',
};

/** @param {number} x @param {number} y @param {string} text @param {string} [anchor] */
const label = (x, y, text, anchor = 'middle') => svg('text', { x, y, 'text-anchor': anchor }, text);

/** @param {number} x */
const breakMark = (x) => svg('path', { class: 'lead fault', d: `M${x - 6} 76l12 12m0 -12l-12 12` });

/** @param {Verdict} verdict */
function picture({ title, tone, current, voltage }) {
  const unjudged = tone === 'past' || tone === 'info';
  const currentStyle = current ? 'fault' : (unjudged || voltage === 'broken') && 'unjudged';
  return svg('svg', { viewBox: '0 0 280 156', role: 'img', 'aria-label': title },
    label(2, 22, t('Supply', 'Сеть'), 'start'),
    label(278, 22, t('Load', 'Нагрузка'), 'end'),
    svg('path', { class: 'conductor', d: 'M2 36H274 M266 30l9 6l-9 6' }),
    svg('path', { class: `lead ${voltage ? tone : ''}`, d: voltage === 'broken' ? 'M84 36V68 M84 96V112' : 'M84 36V112' }),
    svg('circle', { class: 'joint', cx: 84, cy: 36, r: 5 }),
    svg('path', { class: `lead ${currentStyle || ''}`, d: CURRENT_LEADS[current ?? 'sound'] }),
    svg('rect', { class: `ct ${current ?? ''}`, x: 130, y: 19, width: 64, height: 34, rx: 10 }),
    label(162, 13, t('CT', 'ТТ')),
    svg('path', { class: `lead ${currentStyle || ''}`, d: current === 'crossed' ? 'M176 36H148m7 -6l-7 6l7 6' : 'M148 36H176m-7 -6l7 6l-7 6' }),
    label(134, 68, t('S1', 'И1'), 'end'),
    label(191, 68, t('S2', 'И2'), 'start'),
    current === 'broken' && breakMark(184),
    voltage === 'broken' && breakMark(84),
    svg('rect', { class: 'box', x: 58, y: 112, width: 152, height: 42, rx: 6 }),
    [84, 140, 184].map((cx) => svg('circle', { class: 'joint', cx, cy: 112, r: 4 })),
    label(84, 130, 'U'), label(140, 130, 'I*'), label(184, 130, 'I'),
    label(134, 147, t('Meter', 'Счётчик')));
}

/**
 * One card for each phase.
 * @param {import('./api.js').Json} poll
 */
export function phaseCards(poll) {
  return html('div', { class: 'phases' }, poll.voltage_v.map((/** @type {number | null} */ volts, /** @type {number} */ phase) => {
    const name = poll.wiring?.[phase] ?? 'unknown';
    const verdict = VERDICTS[name] ?? VERDICTS.unknown;
    const watts = poll.power_w[phase];
    return html('section', { class: `card phase ${verdict.tone}`, 'data-verdict': name },
      html('h2', {}, t(`Phase L${phase + 1}`, `Фаза ${'ABC'[phase]} (L${phase + 1})`), badge(verdict.tone, verdict.title)),
      picture(verdict),
      facts([
        [t('Voltage', 'Напряжение'), `${figure(volts, 1)} ${t('V', 'В')}`],
        [t('Current', 'Ток'), `${figure(poll.current_a[phase], 2)} ${t('A', 'А')}`],
        [t('Power', 'Мощность'), `${figure(watts === null ? null : watts / 1000, 3)} ${KW}`],
        ['cos φ', figure(poll.power_factor[phase], 2)],
      ]),
      verdict.advice && html('p', { class: `notice ${verdict.tone}` }, verdict.advice));
  }));
}
