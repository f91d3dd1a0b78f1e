import { createHmac, randomBytes, timingSafeEqual } from 'node:crypto';
import type { Day } from '../domain/day.js';
import { GatewayError } from '../domain/errors.js';
import type { KeptDocuments } from '../store/documents.js';
import type { DocumentFormat } from './renderer.js';
import type { DocumentSettings } from './settings.js';

export interface InvoiceSubject {
  format: DocumentFormat;
  backend: string;
  key: string;
  /** The link stops working if the invoice passes to another customer. */
  customerKey: string | null;
  /** False for a caller that sees no drafts, whose link stops working if the invoice becomes one. */
  mayBeDraft: boolean;
  locale: string | null;
}

export interface StatementSubject {
  format: 'STATEMENT';
  /** Customer ids. The first is the one addressed. */
  customers: string[];
  currencies: readonly string[] | undefined;
  from: Day;
  to: Day;
  locale: string | null;
}

/** All that a link opens. */
export type Subject = InvoiceSubject | StatementSubject;

export interface Grant {
  subject: Subject;
  /** Stands for the caller that asked for the link, without naming it. Its links share one budget. */
  issuer: string;
  /** Epoch milliseconds. */
  expiresAt: number;
}

export interface Links {
  sign(subject: Subject, fileName: string, caller: string): Promise<{ url: string; expiresAt: Date }>;
  /** Throws FORBIDDEN for a token that is not this gateway's, or has expired. */
  verify(token: string): Promise<Grant>;
}

export function createLinks(settings: DocumentSettings, store: Pick<KeptDocuments, 'linkSecret'>): Links {
  let secret: Promise<string> | undefined;

  async function mac(purpose: 'link' | 'issuer', text: string): Promise<string> {
    const key =
      settings.linkSecret ??
      (await (secret ??= store.linkSecret(randomBytes(32).toString('base64url')).catch((error: unknown) => {
        secret = undefined;
        throw error;
      })));
    return createHmac('sha256', key).update(`${purpose}:${text}`).digest('base64url');
  }

  return {
    async sign(subject, fileName, caller) {
      const expiresAt = Date.now() + settings.linkSeconds * 1000;
      const grant: Grant = { subject, issuer: (await mac('issuer', caller)).slice(0, 12), expiresAt };
      const payload = Buffer.from(JSON.stringify(grant)).toString('base64url');
      // In the query, which no log line of the gateway holds.
      const url = `${settings.publicUrl ?? ''}/documents/${fileName}?token=${payload}.${await mac('link', payload)}`;
      return { url, expiresAt: new Date(expiresAt) };
    },
    async verify(token) {
      const [payload = ''] = token.split('.', 1);
      const given = Buffer.from(token);
      const expected = Buffer.from(`${payload}.${await mac('link', payload)}`);
      if (given.length !== expected.length || !timingSafeEqual(given, expected))
        throw new GatewayError('FORBIDDEN', 'This link is not valid. Check that it was copied whole.');
      const grant = JSON.parse(Buffer.from(payload, 'base64url').toString()) as Grant;
      if (grant.expiresAt <= Date.now())
        throw new GatewayError('FORBIDDEN', 'This link has expired. Ask for a new one.');
      return grant;
    },
  };
}
