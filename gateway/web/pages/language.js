import { html } from './dom.js';

const chosen = localStorage.getItem('language') ?? navigator.language;
export const language = chosen.startsWith('ru') ? 'ru' : 'en';
document.documentElement.lang = language;

/**
 * Both texts stand where they are used, so neither can be forgotten.
 * @param {string} english @param {string} russian
 */
export function t(english, russian) {
  return language === 'ru' ? russian : english;
}

export function languageButton() {
  const other = language === 'ru' ? 'en' : 'ru';
  const onclick = () => {
    localStorage.setItem('language', other);
    location.reload();
  };
  return html('button', { type: 'button', class: 'quiet', id: 'language', lang: other, onclick },
    t('Русский', 'English'));
}
