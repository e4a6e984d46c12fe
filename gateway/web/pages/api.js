// The gateway's commands. Their results are those of `metergate --format json`.
import { t } from './language.js';

/** @typedef {Record<string, any>} Json */
/** @typedef {{result: Json, files: {name: string, base64: string}[]}} Reply */
/** @typedef {{files?: File[], signal?: AbortSignal, onProgress?: (news: Json) => void}} Extras */

export const session = { user: '', role: 'viewer', token: '', one_time: false };
export const isTechnician = () => session.role === 'technician';

/** The gateway answered, and said no. */
export class Refused extends Error {
  /** @param {Json} answer */
  constructor(answer) {
    super(answer.error);
    /** @type {number} */
    this.status = answer.status;
  }
}

/**
 * An answer is lines of JSON: any progress, then the outcome.
 * @param {Response} response @param {Extras['onProgress']} onProgress @returns {Promise<Json | undefined>}
 */
async function lastLine(response, onProgress) {
  const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
  let rest = '';
  let outcome;
  for (let part = await reader?.read(); part && !part.done; part = await reader?.read()) {
    const lines = (rest + part.value).split('\n');
    rest = lines.pop() ?? '';
    for (const line of lines.map((text) => JSON.parse(text))) {
      if (line.progress) onProgress?.(line.progress);
      else outcome = line;
    }
  }
  return outcome;
}

/** @param {string} route @param {Json | null} order @param {Extras} extras @returns {Promise<Json>} */
export async function ask(route, order, { files = [], signal, onProgress } = {}) {
  const answer = await fetch(`api/${route}`, {
    method: order ? 'POST' : 'GET',
    headers: {
      'Content-Type': 'application/json',
      Accept: onProgress ? 'application/x-ndjson' : 'application/json',
      'X-Metergate-Token': session.token,
    },
    body: order && new Blob([`${JSON.stringify(order)}\n`, ...files]),
    signal,
  }).then((response) => lastLine(response, onProgress)).catch(() => undefined);
  if (signal?.aborted) throw new Error(t('Stopped.', 'Остановлено.'));
  if (!answer) throw new Error(t('The gateway does not answer.', 'Шлюз не отвечает.'));
  if (answer.status === 401 && route !== 'password') location.reload();
  if (answer.error) throw new Refused(answer);
  return answer;
}

/**
 * An argument that is true is a flag; one that is empty is left out.
 * @param {string} command @param {Json} options @param {Extras} extras @returns {Promise<Reply>}
 */
export async function runForFiles(command, options = {}, extras = {}) {
  const given = Object.entries(options)
    .filter(([, value]) => value || value === 0)
    .map(([name, value]) => [name, value === true ? '' : String(value)]);
  const files = extras.files?.map(({ name, size }) => ({ name, size }));
  return /** @type {Reply} */ (await ask('run', { command, arguments: Object.fromEntries(given), files }, extras));
}

/** @param {string} command @param {Json} options @param {Extras} extras */
export async function run(command, options = {}, extras = {}) {
  return (await runForFiles(command, options, extras)).result;
}
