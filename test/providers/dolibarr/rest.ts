import { randomUUID } from 'node:crypto';

/** Reads past PHP's warnings, where the installation prints them. */
export const parse = (text) => JSON.parse(text.replace(/^\s*<br \/>[^]* on line <b>\d+<\/b><br \/>/, ''));

/** Speaks to a Dolibarr, real or sandbox, as another integration would. */
export function restClient(url, apiKey) {
  /** Gives `status` and `text`, whatever the status. */
  async function send(method, path, body?) {
    const response = await fetch(`${url}/api/index.php${path}`, {
      method,
      headers: { DOLAPIKEY: apiKey, 'content-type': 'application/json', 'accept-encoding': 'identity' },
      body: body && JSON.stringify(body),
    });
    return { status: response.status, text: await response.text() };
  }

  async function succeed(method, path, body?) {
    const { status, text } = await send(method, path, body);
    if (status !== 200) throw new Error(`${method} ${path} answered ${status}: ${text.slice(0, 500)}`);
    return parse(text);
  }

  const post = (path, body = {}) => succeed('POST', path, body);
  return {
    url,
    send,
    post,
    get: (path) => succeed('GET', path),
    put: (path, body) => succeed('PUT', path, body),
    /** Every row of a list, with "no match" as no rows. */
    async list(path, query = {}) {
      const rows = [];
      for (let page = 0; ; page++) {
        const search = new URLSearchParams({ ...query, limit: '200', page: String(page) });
        const { status, text } = await send('GET', `${path}?${search}`);
        if (status === 404) return rows;
        if (status !== 200) throw new Error(`GET ${path} answered ${status}: ${text.slice(0, 500)}`);
        if (rows.push(...parse(text)) < (page + 1) * 200) return rows;
      }
    },
    /** Makes a product of the kind "goods", and gives its id. */
    createProduct: async (fields = {}) =>
      Number(await post('/products', { ref: randomUUID(), label: 'Labels', type: 0, ...fields })),
    /** Makes a customer, and gives Dolibarr's id of it. */
    createCustomer: async (name = `Test ${randomUUID()}`, fields = {}) =>
      String(await post('/thirdparties', { name, client: 1, code_client: '-1', ...fields })),
  };
}
