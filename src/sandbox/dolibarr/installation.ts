import type { Handler } from '../sandbox.js';
import { BANK_ACCOUNTS } from './dictionaries.js';
import { fail, ok } from './php.js';
import { COMPANY } from './seller.js';
import type { Reply, Version } from './shapes.js';

/** How the installation is set up. */
export interface Installation {
  /** Spain has recargo and IRPF, and Canada a provincial sales tax. */
  country: 'FR' | 'ES' | 'CA';
  /** Null where the bank module is off. */
  bankAccounts: Reply[] | null;
  blockedLog: boolean;
  production: boolean;
  /** Whether PHP prints its warnings into the replies. */
  displayErrors: boolean;
  /** Whether invoices have an extra field that holds HTML. */
  htmlField: boolean;
  /** Whether a draft has its lines bound to ledger accounts. */
  boundLines: boolean;
  /** Whether VAT is rounded on the whole invoice, and not on each line. */
  roundsTotal: boolean;
  hasApi: boolean;
  hasInvoices: boolean;
  /** An extra field of invoices, of type date, that must not be empty. */
  mandatoryField: string | null;
}

const DOLLAR_ACCOUNT = { id: '2', ref: 'USD', label: 'Dollars', type: '1', clos: '0', currency_code: 'USD' };

export function readInstallation(quirks: Record<string, unknown>): Installation {
  const isOn = (name: string): boolean => String(quirks[name]) === 'true';
  return {
    country: quirks.country === 'ES' || quirks.country === 'CA' ? quirks.country : 'FR',
    bankAccounts: isOn('noBankModule')
      ? null
      : [...BANK_ACCOUNTS, ...(isOn('dollarAccount') ? [DOLLAR_ACCOUNT] : [])],
    blockedLog: isOn('blockedLog'),
    production: isOn('production'),
    displayErrors: isOn('displayErrors'),
    htmlField: isOn('htmlField'),
    boundLines: isOn('boundLines'),
    roundsTotal: isOn('roundsTotal'),
    hasApi: !isOn('noApiModule'),
    hasInvoices: !isOn('noInvoiceModule'),
    mandatoryField: isOn('mandatoryField') ? 'approved_on' : null,
  };
}

export function describeCompany({ country }: Installation): Reply {
  return {
    ...COMPANY,
    country_code: country,
    tva_assuj: '1',
    localtax1_assuj: Number(country !== 'FR'),
    localtax2_assuj: Number(country === 'ES'),
  };
}

export function installationRoutes(installation: Installation, version: Version): Record<string, Handler> {
  const { bankAccounts, blockedLog, mandatoryField } = installation;
  // A module that is off takes its rights with it.
  const requireBank = (): Reply[] => bankAccounts ?? fail(version === 22 ? 403 : 401, '');
  return {
    'GET /setup/company': () => ok(describeCompany(installation)),
    'GET /setup/modules': () =>
      ok([
        'api',
        'facture',
        'societe',
        ...(bankAccounts ? ['banque'] : []),
        ...(blockedLog ? ['blockedlog'] : []),
      ]),
    // Unlike Dolibarr, the sandbox also stores extra fields that are not defined.
    'GET /setup/extrafields': () =>
      ok(
        mandatoryField
          ? { facture: { [mandatoryField]: { type: 'date', required: '1', computed: null } } }
          : [],
      ),
    'GET /bankaccounts': () => ok(requireBank()),
  };
}
