import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';

const ASSETS = fileURLToPath(new URL('../../../dist/explorer/', import.meta.url));

const PAGE = `<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8" />
    <meta name="viewport" content="width=device-width, initial-scale=1" />
    <title>invoice-gateway explorer</title>
    <link rel="icon" href="data:," />
    <link rel="stylesheet" href="explorer/main.css" />
    <script type="module" src="explorer/main.js"></script>
  </head>
  <body>
    <div id="explorer">Loading the explorer… In a checkout, "npm run build" makes it.</div>
  </body>
</html>
`;

const POLICY =
  "default-src 'self' data:; script-src 'self'; style-src 'self' 'unsafe-inline'; frame-ancestors 'none'";

export function wantsExplorer({ method, headers }: FastifyRequest): boolean {
  return method === 'GET' && headers.accept?.startsWith('text/html') === true;
}

export function sendExplorer(reply: FastifyReply): FastifyReply {
  return reply.type('text/html; charset=utf-8').header('content-security-policy', POLICY).send(PAGE);
}

export async function registerExplorerAssets(app: FastifyInstance): Promise<void> {
  if (existsSync(ASSETS))
    await app.register(import('@fastify/static'), {
      root: ASSETS,
      prefix: '/explorer/',
      decorateReply: false,
    });
}
