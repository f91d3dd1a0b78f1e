import { hash } from 'node:crypto';
import { GraphQLError, parse, validate, type DocumentNode, type GraphQLSchema } from 'graphql';
import { LRUCache } from 'lru-cache';
import type { Config } from '../../config/config.js';
import { readManifest } from '../../config/manifest.js';
import { ConfigError } from '../../config/problems.js';
import { GatewayError, toError } from '../../domain/errors.js';
import { hasScope, type Viewer } from '../../domain/viewer.js';
import { countSelections, countTokens, isTooLongToLocate } from '../limits/document-limits.js';

/** A valid document within the limits. */
export interface Prepared {
  text: string;
  document: DocumentNode;
  /** Roughly the bytes that it holds on to, once compiled. */
  weight: number;
}

export class InvalidDocument extends Error {
  constructor(
    readonly code: 'GRAPHQL_PARSE_FAILED' | 'GRAPHQL_VALIDATION_FAILED',
    readonly errors: readonly GraphQLError[],
  ) {
    super(errors[0]?.message);
  }
}

export interface Documents {
  /** By the SHA-256 of its text, or by its id in the manifest. */
  find(id: string): Prepared | undefined;
  /** Throws an {@link InvalidDocument}, or a GatewayError for a limit or for the allow-list. */
  prepare(text: string, viewer: Viewer): Prepared;
  /** Refuses a document that the allow-list does not have. */
  requireListed(id: string, viewer: Viewer): void;
}

const CACHE_BYTES = 32 * 2 ** 20;
export const MAX_ERRORS = 20;

export function createDocuments(schema: GraphQLSchema, { limits, persistedOperations }: Config): Documents {
  const recent = new LRUCache<string, Prepared>({ maxSize: CACHE_BYTES, sizeCalculation: (it) => it.weight });
  const listed = new Map<string, Prepared>();

  function build(text: string): Prepared {
    try {
      const tokens = countTokens(text, limits);
      const document = parse(text, { noLocation: isTooLongToLocate(text) });
      const selections = countSelections(document, limits);
      const errors = validate(schema, document, undefined, { maxErrors: MAX_ERRORS });
      // A scalar refuses a literal during validation.
      const past = errors.find(({ extensions }) => extensions.code === 'LIMIT_EXCEEDED');
      if (past) throw new GatewayError('LIMIT_EXCEEDED', past.message, past.extensions);
      if (errors.length > 0) throw new InvalidDocument('GRAPHQL_VALIDATION_FAILED', errors);
      return { text, document, weight: 10_000 + 2 * text.length + 400 * tokens + 4_000 * selections };
    } catch (error) {
      throw error instanceof GraphQLError ? new InvalidDocument('GRAPHQL_PARSE_FAILED', [error]) : error;
    }
  }

  for (const [id, text] of persistedOperations ? readManifest(persistedOperations.manifest) : []) {
    try {
      const prepared = build(text);
      listed.set(id, prepared).set(hash('sha256', text), prepared);
    } catch (error) {
      const message = `has an operation, "${id}", that cannot run: ${toError(error).message}`;
      throw new ConfigError([{ path: ['persistedOperations', 'manifest'], message }]);
    }
  }

  function requireListed(id: string, viewer: Viewer): void {
    if (!persistedOperations || listed.has(id)) return;
    if (persistedOperations.exemptAdmins && hasScope(viewer, 'admin')) return;
    throw new GatewayError('FORBIDDEN', 'This gateway runs only the operations of its persisted list.', {
      limit: 'persistedOperations',
    });
  }

  const find = (id: string): Prepared | undefined => listed.get(id) ?? recent.get(id);

  return {
    find,
    requireListed,
    prepare(text: string, viewer: Viewer): Prepared {
      const id = hash('sha256', text);
      requireListed(id, viewer);
      let prepared = find(id);
      if (!prepared) recent.set(id, (prepared = build(text)));
      return prepared;
    },
  };
}
