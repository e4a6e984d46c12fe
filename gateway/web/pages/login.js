import { fill, html } from './dom.js';
import { languageButton, t } from './language.js';

const user = html('input', {
  name: 'user', autocomplete: 'username', autocapitalize: 'none', required: true, autofocus: true,
});
const password = html('input', {
  name: 'password', type: 'password', autocomplete: 'current-password', required: true,
});
const button = html('button', { type: 'submit' }, t('Log in', 'Войти'));
const problem = html('p', { class: 'notice fault', role: 'alert', hidden: true });

/** @param {number | undefined} status */
function causeOf(status) {
  if (status === 401) return t('The name or the password is wrong.', 'Неверное имя или пароль.');
  if (status === 429) {
    return t('Too many wrong passwords. Wait five minutes.',
      'Слишком много неверных паролей. Подождите пять минут.');
  }
  return t('The gateway does not answer. Try again.', 'Шлюз не отвечает. Повторите попытку.');
}

/** @param {Event} event */
async function onsubmit(event) {
  event.preventDefault();
  button.disabled = true;
  problem.hidden = true;
  const response = await fetch('api/login', {
    method: 'POST',
    headers: { 'Content-Type': 'application/json' },
    body: JSON.stringify({ user: user.value.trim(), password: password.value }),
  }).catch(() => null);
  if (response?.ok) {
    location.reload();
    return;
  }
  problem.textContent = causeOf(response?.status);
  problem.hidden = false;
  button.disabled = false;
  password.select();
}

fill(document.body, html('main', { class: 'login' },
  html('form', { class: 'card', onsubmit },
    html('h1', { class: 'brand' }, html('img', { src: 'icon.svg', alt: '' }), 'Metergate'),
    html('label', {}, t('User', 'Пользователь'), user),
    html('label', {}, t('Password', 'Пароль'), password),
    problem,
    button,
    html('p', { class: 'muted' }, t('No account? On the gateway, run', 'Нет учётной записи? Выполните на шлюзе'),
      html('br'), html('code', {}, 'metergate user add NAME'))),
  languageButton()));
