import { createGraphiQLFetcher, type Fetcher } from '@graphiql/toolkit';
import { GraphiQL } from 'graphiql';
import { getOperationAST, parse, type DocumentNode } from 'graphql';
import { createClient } from 'graphql-ws';
import { createElement } from 'react';
import { createRoot } from 'react-dom/client';
import { examples } from './examples.js';
import 'graphiql/style.css';
import './page.css';

const url = location.origin + location.pathname;

function documentOf(query: string): DocumentNode | undefined {
  try {
    return parse(query);
  } catch {
    // The gateway will say what is wrong with it.
    return undefined;
  }
}

/** Whoever has signed in to the dashboard is not asked again. A header in the editor goes first. */
function withKey(headers: Record<string, unknown> = {}): Record<string, unknown> {
  const token = localStorage.getItem('invoice-gateway.token');
  const hasOwn = Object.keys(headers).some((name) => name.toLowerCase() === 'authorization');
  return token === null || hasOwn ? headers : { ...headers, authorization: `Bearer ${token}` };
}

const fetcher: Fetcher = (operation, options) => {
  const headers = withKey(options?.headers);
  // For a moment after an edit or a change of tab, GraphiQL still has the earlier text's document and name.
  const documentAST = documentOf(operation.query);
  const chosen =
    documentAST && (getOperationAST(documentAST, operation.operationName) ?? getOperationAST(documentAST));
  // A browser cannot set a WebSocket's headers, so each subscription sends the editor's as its parameters.
  const wsClient = createClient({ url: url.replace(/^http/, 'ws'), connectionParams: headers });
  return createGraphiQLFetcher({ url, wsClient, enableIncrementalDelivery: false })(
    { ...operation, operationName: chosen?.name?.value ?? null },
    { ...options, headers, ...(documentAST && { documentAST }) },
  );
};

const root = document.getElementById('explorer');
if (root) createRoot(root).render(createElement(GraphiQL, { fetcher, defaultTabs: examples }));
