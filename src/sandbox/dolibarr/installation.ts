import type { Handler } from '../sandbox.js';
import { BANK_ACCOUNTS } from './dictionaries.js';
import { bodyOf, fail, ok, toText } from './php.js';
import type { Reply, Version } from './shapes.js';

/** How the installation is set up, as far as that changes what a write does. */
export interface Installation {
  /** Spain has recargo and IRPF, and Canada a provincial sales tax. */
  country: 'FR' | 'ES' | 'CA';
  /** Null where the bank module is off. */
  bankAccounts: Reply[] | null;
  blockedLog: boolean;
  /** An extra field of invoices, of type date, that must not be empty. */
  mandatoryField: string | null;
}

export function readInstallation(quirks: Record<string, unknown>): Installation {
  const isOn = (name: string): boolean => String(quirks[name]) === 'true';
  return {
    country: quirks.country === 'ES' || quirks.country === 'CA' ? quirks.country : 'FR',
    bankAccounts: isOn('noBankModule') ? null : [...BANK_ACCOUNTS],
    blockedLog: isOn('blockedLog'),
    mandatoryField: isOn('mandatoryField') ? 'approved_on' : null,
  };
}

export function describeCompany({ country }: Installation): Reply {
  return {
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
    'POST /bankaccounts': (request) => {
      const { ref, label, currency_code } = bodyOf(request, 'ref', 'label', 'currency_code');
      const id = requireBank().length + 1;
      requireBank().push({ id: toText(id), ref, label, type: '1', clos: '0', currency_code });
      return ok(id);
    },
  };
}
