import { ask, session } from './api.js';
import { t } from './language.js';
import { card, columns, facts, field, form, heading, notice } from './parts.js';

function passwordForm() {
  const secret = { type: 'password', required: true, autocomplete: 'new-password' };
  return form('password', t('Save', 'Сохранить'), [
    !session.one_time && field(t('Current password', 'Текущий пароль'), 'old', { ...secret, autocomplete: 'current-password' }),
    field(t('New password, 10 characters or more', 'Новый пароль, не короче 10 знаков'), 'password', { ...secret, minlength: 10 }),
    field(t('The same again', 'Ещё раз'), 'again', secret),
  ], async ({ old, password, again }) => {
    if (password !== again) throw new Error(t('The two differ.', 'Пароли не совпадают.'));
    Object.assign(session, await ask('password', { old, password }));
    return notice('ok', t('Saved. Your other logins have ended.', 'Сохранено. Остальные ваши сеансы завершены.'));
  });
}

export async function accountPage() {
  const role = session.role === 'technician' ? t('Technician', 'Техник') : t('Viewer', 'Наблюдатель');
  return [
    heading(session.user),
    columns(
      card(t('Password', 'Пароль'), passwordForm()),
      card(t('Login', 'Сеанс'), form('logout', t('Log out', 'Выйти'), facts([[t('Role', 'Роль'), role]]), async () => {
        await ask('logout', {});
        location.replace('.');
      }))),
  ];
}
