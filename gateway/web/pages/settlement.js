import { t } from './language.js';
import { heading } from './parts.js';

export async function settlementPage() {
  return heading(t('Settlement', 'Расчёт'));
}
