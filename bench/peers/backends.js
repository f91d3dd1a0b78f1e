// A peer is started as `node PEER CONFIG PORT`, with the gateway's own configuration file.
import { readFileSync } from 'node:fs';
import { createDolibarr } from './dolibarr.js';
import { createMerged } from './merged.js';

const { backends } = JSON.parse(readFileSync(process.argv[2], 'utf8'));

export const port = Number(process.argv[3]);
export const dolibarr = createDolibarr(backends.dolibarr);
export const merged = Object.keys(backends).length > 1 ? createMerged(backends, dolibarr) : undefined;

const ACCESS = {
  billing: ({ apiKey }) => ['/api/', { apikey: apiKey, 'content-type': 'application/json' }],
  dolibarr: ({ apiKey }) => ['/api/index.php/', { dolapikey: apiKey }],
  simpro: ({ apiKey }) => ['/api/v1.0/companies/0/', { authorization: `Bearer ${apiKey}` }],
  sonar: ({ username, password }) => [
    '/api/v1/',
    { authorization: `Basic ${btoa(`${username}:${password}`)}` },
  ],
  // One token, which lasts an hour, serves the whole run.
  async dollr({ url, clientId, clientSecret }) {
    const reply = await fetch(`${url}/v1/jwt/client/obtain/token`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({ client_id: clientId, client_secret: clientSecret }),
    });
    return ['/v1/', { authorization: `Bearer ${(await reply.json()).access_token}` }];
  },
};

/** Each backend's name, base URL and credentials. */
export const endpoints = await Promise.all(
  Object.entries(backends).map(async ([name, settings]) => {
    const [path, headers] = await ACCESS[name](settings);
    return { name, baseUrl: settings.url + path, headers, maxConcurrency: settings.maxConcurrency };
  }),
);
