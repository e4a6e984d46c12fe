// The gateway's fixed words, as people read them. An unknown one is shown as it came.
import { t } from './language.js';

/** @typedef {Record<string, string>} Words */

/** @param {Words} words @param {string} key */
export const word = (words, key) => words[key] ?? key;

/** @type {Words} */
export const QUALITIES = {
  measured: t('Measured', 'Измерено'),
  reconciled: t('Reconciled', 'Сведено с показаниями'),
  substituted: t('Substituted', 'Замещено'),
  missing: t('Missing', 'Нет данных'),
};

/** @type {Words} */
export const METHODS = {
  meter: t('The billing meter', 'Расчётный счётчик'),
  control: t('The control meter', 'Контрольный счётчик'),
  'last-year': t('The same period last year', 'Аналогичный период прошлого года'),
  'nearest-period': t('The nearest measured period', 'Ближайший расчётный период'),
  'recent-day': t('A recent day of the same kind', 'Ближайший день того же типа'),
  'max-power': t('The maximum power', 'По максимальной мощности'),
  cable: t('The supply cable’s rating', 'По допустимому току вводного кабеля'),
  even: t('Spread evenly', 'Равномерное распределение'),
  'peak-hours': t('The planned peak hours', 'По плановым часам пиковой нагрузки'),
  statistical: t('A statistical estimate', 'Статистическая оценка'),
  '': '—',
};

/** @type {Words} */
export const MARKS = {
  penalty: t('Billed at 1.5 times', 'Коэффициент 1,5'),
  'clock-changed': t('A clock was changed', 'Изменялось время'),
  'no-supply': t('No supply', 'Не было питания'),
  'set-aside': t('The meter’s value is set aside', 'Показания счётчика не приняты'),
};

/** @type {Words} */
export const CHANNELS = {
  'active-import': t('Active import', 'Активная, приём'),
  'active-export': t('Active export', 'Активная, отдача'),
  'reactive-import': t('Reactive import', 'Реактивная, приём'),
  'reactive-export': t('Reactive export', 'Реактивная, отдача'),
};

export const KWH = t('kWh', 'кВт·ч');
export const KW = t('kW', 'кВт');
/** @param {string} channel */
export const unitOf = (channel) => (channel.startsWith('reactive') ? t('kvarh', 'квар·ч') : KWH);

/** @type {Words} */
export const SEVERITIES = {
  fault: t('Fault', 'Авария'),
  warning: t('Warning', 'Внимание'),
  info: t('Note', 'Сведения'),
};

/** @type {Words} */
export const ACTS = {
  'meter-fault': t('Meter fault', 'Неисправность счётчика'),
  'meter-lost': t('Meter lost', 'Утрата счётчика'),
  'meter-removed': t('Meter removed', 'Демонтаж счётчика'),
  'access-refused': t('Access refused', 'Недопуск к счётчику'),
  unmetered: t('Unmetered use', 'Безучётное потребление'),
  'meter-unfit': t('Meter unfit for billing', 'Счётчик непригоден к расчётам'),
  'control-reading': t('Control reading', 'Контрольное снятие показаний'),
};

/** @type {Words} */
export const LINE_ERRORS = {
  timeout: t('No reply', 'Нет ответа'),
  checksum: t('Bad checksum', 'Ошибка контрольной суммы'),
  framing: t('Broken frame', 'Искажённый кадр'),
  late: t('Late reply', 'Запоздавший ответ'),
  echo: t('Echo', 'Эхо'),
  refused: t('Request refused', 'Запрос отклонён'),
  busy: t('Meter busy', 'Счётчик занят'),
  access: t('Password refused', 'Пароль не принят'),
  'bad-data': t('Bad data', 'Неверные данные'),
  port: t('Port error', 'Ошибка порта'),
};

/** @type {Words} */
export const CATCH_UP = {
  off: t('Not read', 'Не читается'),
  waiting: t('Waiting', 'Ожидание'),
  reading: t('Being read', 'Читается'),
  'caught-up': t('Up to date', 'Прочитан'),
  'no-profile': t('The meter has none', 'Нет в счётчике'),
};

/** @type {Words} */
export const CHARGES = {
  energy: t('Energy', 'Электроэнергия'),
  households: t('Households', 'Население'),
  capacity: t('Capacity', 'Мощность'),
  network_capacity: t('Network capacity', 'Сетевая мощность'),
  excess: t('Use above the plan', 'Превышение факта над планом'),
  shortfall: t('Use below the plan', 'Превышение плана над фактом'),
  plan_imbalance: t('Day-ahead imbalance', 'Небаланс РСВ'),
  deviation_imbalance: t('Balancing market imbalance', 'Небаланс БР'),
  wholesale: t('Wholesale price', 'Оптовая цена'),
  transmission: t('Transmission', 'Услуги по передаче'),
  loss_rate: t('Loss rate', 'Ставка на оплату потерь'),
  markup: t('Supplier’s markup', 'Сбытовая надбавка'),
  other_services: t('Other services', 'Иные услуги'),
};

/** @type {Words} */
export const VOLUME_STEPS = {
  measured: t('Measured hours', 'Измеренные часы'),
  filled: t('Filled hours', 'Замещённые часы'),
  few_hours: t('Too few measured hours', 'Недостаточно измеренных часов'),
  register_difference: t('Difference of readings', 'Разность показаний'),
  donor_month: t('From another month', 'По другому месяцу'),
  true_up: t('True-up', 'Перерасчёт'),
  penalty: t('Penalty factor', 'Повышающий коэффициент'),
  losses: t('Losses', 'Потери'),
  point: t('Point', 'Точка учёта'),
  transit: t('Transit', 'Транзит'),
  unmetered: t('Unmetered use', 'Безучётное потребление'),
  common_areas: t('Common areas', 'Общедомовые нужды'),
};

/** @type {Words} */
export const EVENTS = {
  'bus-down': t('Bus is down', 'Шина недоступна'),
  'meter-offline': t('Meter does not answer', 'Счётчик не отвечает'),
  'meter-replaced': t('Meter was replaced', 'Счётчик заменён'),
  'serial-mismatch': t('Serial number differs', 'Не совпадает заводской номер'),
  'no-stored-profile': t('No stored profile', 'В счётчике нет профиля'),
  'register-drop': t('Reading dropped', 'Показание уменьшилось'),
  'register-jump': t('Reading jumped', 'Скачок показания'),
  'register-step-back': t('Reading stepped back', 'Откат показания'),
  'register-wrapped': t('Register rolled over', 'Переход показаний через ноль'),
  'register-restarted': t('Register restarted', 'Показания сброшены'),
  'register-unreadable': t('Register cannot be read', 'Показание не читается'),
  'interval-rejected': t('Interval rejected', 'Интервал отбракован'),
  'meter-clock-drift': t('Meter’s clock is off', 'Уход часов счётчика'),
  'meter-clock-corrected': t('Meter’s clock corrected', 'Часы счётчика скорректированы'),
  'meter-clock-refused': t('Clock correction refused', 'Коррекция часов отклонена'),
  'ratio-mismatch': t('Ratio differs', 'Не совпадает коэффициент трансформации'),
  'ratio-changed': t('Ratio changed', 'Изменён коэффициент трансформации'),
  'ratio-not-configured': t('Ratio is not configured', 'Не задан коэффициент трансформации'),
  'replacement-entered': t('Replacement entered', 'Внесена замена'),
  'verification-due': t('Verification is due', 'Истекает срок поверки'),
  'verification-expired': t('Verification has expired', 'Истёк срок поверки'),
  'service-life-due': t('Service life is ending', 'Истекает срок службы'),
  'service-life-expired': t('Service life has ended', 'Истёк срок службы'),
  'transformer-verification-due': t('Transformers’ verification is due', 'Истекает поверка трансформаторов'),
  'transformer-verification-expired': t('Transformers’ verification has expired', 'Истекла поверка трансформаторов'),
  gap: t('Gap in the hours', 'Пропуск данных'),
  'supply-outage': t('Supply outage', 'Перерыв электроснабжения'),
  'negative-remainder': t('Hours exceed the register', 'Сумма часов больше разности показаний'),
  'act-entered': t('Act entered', 'Внесён акт'),
  'act-withdrawn': t('Act withdrawn', 'Акт отозван'),
  'lost-phase': t('Phase lost', 'Пропадание фазы'),
  'current-without-voltage': t('Current without voltage', 'Ток без напряжения'),
  'voltage-out-of-range': t('Voltage out of range', 'Напряжение вне допуска'),
  'open-ct': t('Open CT', 'Обрыв цепи ТТ'),
  'reversed-ct': t('Reversed CT', 'Обратная полярность ТТ'),
  'stuck-register': t('Register stands still', 'Показания не растут'),
  'above-max-power': t('Above the maximum power', 'Превышена максимальная мощность'),
  'profile-mismatch': t('Profile differs from the register', 'Профиль расходится с показаниями'),
  'control-mismatch': t('Control meter differs', 'Расхождение с контрольным счётчиком'),
  imbalance: t('Imbalance', 'Небаланс'),
  spike: t('Spike', 'Выброс'),
  'stuck-run': t('Repeated value', 'Повторяющееся значение'),
  'zero-run': t('Run of zeros', 'Нулевое потребление'),
  'calendar-missing': t('No production calendar', 'Нет производственного календаря'),
  'clock-untrusted': t('Clock is not trusted', 'Время шлюза недостоверно'),
  'clock-stepped': t('Clock was stepped', 'Скачок времени шлюза'),
  'clock-was-ahead': t('Clock was ahead', 'Часы шлюза спешили'),
  'config-refused': t('Configuration refused', 'Конфигурация отклонена'),
  'upload-refused': t('The centre refused data', 'Центр отклонил данные'),
  'backup-failed': t('Backup failed', 'Не создана резервная копия'),
  'disk-full': t('Disk is full', 'Диск заполнен'),
  'processing-failed': t('Processing failed', 'Ошибка обработки'),
  'store-damaged': t('Store is damaged', 'Хранилище повреждено'),
  'store-io-error': t('Store cannot be read or written', 'Ошибка чтения или записи хранилища'),
  'store-over-limit': t('Store is over its limit', 'Превышен размер хранилища'),
  'store-pruned': t('Old data removed', 'Удалены старые данные'),
  'store-restored': t('Store restored from a backup', 'Хранилище восстановлено из копии'),
  'export-failed': t('Export failed', 'Выгрузка не удалась'),
  'settlement-incomplete': t('Settlement is incomplete', 'Расчёт неполон'),
  'true-up': t('True-up', 'Перерасчёт'),
  'web-down': t('Web console cannot start', 'Веб-консоль не запускается'),
};
