// The fast peers' HTTP clients: a kept-alive undici pool for each backend.
import { Pool } from 'undici';
import { endpoints } from './backends.js';

function createApi({ baseUrl, headers, maxConcurrency }) {
  const { origin, pathname } = new URL(baseUrl);
  const pool = new Pool(origin, { connections: maxConcurrency });
  async function send(options) {
    const { statusCode, body } = await pool.request(options);
    if (statusCode !== 200) throw new Error(`HTTP ${statusCode}: ${await body.text()}`);
    return body.json();
  }
  return {
    get: (path, query) => send({ method: 'GET', path: pathname + path, query, headers }),
    post: (path, body) =>
      send({
        method: 'POST',
        path: pathname + path,
        headers: { ...headers, 'content-type': 'application/json' },
        body: JSON.stringify(body),
      }),
  };
}

export const apis = Object.fromEntries(endpoints.map((endpoint) => [endpoint.name, createApi(endpoint)]));
