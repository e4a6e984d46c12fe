// The frame around the pages, and the choice of a page by the address.
import { accountPage } from './account.js';
import { actsPage } from './acts.js';
import { ask, run, session } from './api.js';
import { checkupPage } from './checkup.js';
import { commissioningPage } from './commissioning.js';
import { fill, html } from './dom.js';
import { eventsPage } from './events.js';
import { importPage } from './import.js';
import { languageButton, t } from './language.js';
import { meterPage } from './meter.js';
import { overviewPage } from './overview.js';
import { address, failure, notice } from './parts.js';
import { pointPage } from './point.js';
import { settlementPage } from './settlement.js';

/** @typedef {(visit: import('./parts.js').Visit) => Promise<import('./dom.js').Content>} Page */

/** @type {{name: string, draw: Page, tab?: string}[]} */
const PAGES = [
  { name: 'site', draw: overviewPage, tab: t('Site', 'Объект') },
  { name: 'events', draw: eventsPage, tab: t('Events', 'События') },
  { name: 'acts', draw: actsPage, tab: t('Acts', 'Акты') },
  { name: 'import', draw: importPage, tab: t('Import', 'Импорт') },
  { name: 'settlement', draw: settlementPage, tab: t('Settlement', 'Расчёт') },
  { name: 'checkup', draw: checkupPage, tab: t('Check-up', 'Диагностика') },
  { name: 'commissioning', draw: commissioningPage, tab: t('Commissioning', 'Наладка') },
  { name: 'meter', draw: meterPage },
  { name: 'point', draw: pointPage },
  { name: 'account', draw: accountPage },
];

const title = html('span');
const tabs = html('nav');
const main = html('main', { class: 'stack' });
let leaving = new AbortController();

function oneTimeNotice() {
  return notice('warning', t('Your one-time password is spent. ', 'Одноразовый пароль использован. '),
    html('a', { href: address('account') }, t('Choose your own', 'Задайте свой')),
    t(' to log in again.', ', чтобы войти снова.'));
}

async function show() {
  leaving.abort();
  leaving = new AbortController();
  const { signal } = leaving;
  const [name, query] = location.hash.slice(1).split('?');
  const page = PAGES.find((one) => one.name === name) ?? PAGES[0];
  fill(tabs, PAGES.filter(({ tab }) => tab).map((one) =>
    html('a', { href: address(one.name), 'aria-current': one === page && 'page' }, one.tab)));
  main.setAttribute('aria-busy', 'true');
  let content;
  try {
    const status = await run('status');
    title.textContent = status.gateway;
    document.title = `${status.gateway} · Metergate`;
    content = await page.draw({ query: Object.fromEntries(new URLSearchParams(query)), status, signal });
  } catch (error) {
    content = failure(error);
  }
  if (signal.aborted) return;
  fill(main, session.one_time && page.name !== 'account' && oneTimeNotice(), content);
  main.removeAttribute('aria-busy');
  if (main.dataset.page !== page.name) scrollTo(0, 0);
  main.dataset.page = page.name;
}

Object.assign(session, await ask('session', null));
fill(document.body,
  html('header', {}, html('div', {},
    html('a', { class: 'brand', href: address('site') }, html('img', { src: 'icon.svg', alt: 'Metergate' }), title),
    tabs,
    html('div', { class: 'user' }, languageButton(), html('a', { href: address('account') }, session.user)))),
  main);
addEventListener('hashchange', show);
show();
