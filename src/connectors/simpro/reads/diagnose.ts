import { isTimeZone, wallClockAt } from '../../../domain/day.js';
import { BackendError } from '../../../domain/errors.js';
import type { CallContext } from '../../../upstream/call-context.js';
import type { Diagnosis } from '../../connector.js';
import type { SimproApi } from '../api.js';
import * as wire from '../wire.js';
import { readPage } from './search.js';
import { readList, readTaxCodes } from './setup.js';

type Finding = Omit<Diagnosis, 'subject'>;
type Probe = (api: SimproApi, context: CallContext) => Promise<Finding>;

const WEEK_MS = 7 * 86_400_000;
const METHODS = '/setup/accounts/paymentMethods/';

const ok = (message: string): Finding => ({ result: 'ok', message });
const wrong = (message: string): Finding => ({ result: 'wrong', message });
const unavailable = (message: string): Finding => ({ result: 'unavailable', message });

/** What each list is needed for. */
const LISTS = [
  ['invoices', '/invoices/', 'Nothing works without them.'],
  ['customers', '/customers/', 'Customers cannot be listed, and no invoice can be created.'],
  ['payments', '/customerPayments/', 'Payments cannot be listed, and a lost one cannot be found.'],
  ['credit notes', '/creditNotes/', 'A paid invoice cannot be told from a void one.'],
  ['jobs', '/jobs/', 'No invoice can be created.'],
  ['banks', METHODS, 'A payment needs depositAccount.'],
] as const;

const SETTINGS: Record<string, Probe> = {
  async timeZone(api, context) {
    const [given, own] = [api.settings.timeZone, (await api.company(context)).Timezone];
    if (own === null || !isTimeZone(own)) {
      return given === undefined
        ? wrong('The company has no usable time zone. Set timeZone.')
        : { result: 'unknown', message: 'The company has no usable time zone to compare it with.' };
    }
    const weeks = Array.from({ length: 53 }, (_, week) => Date.now() + week * WEEK_MS);
    if (given === undefined || weeks.every((time) => wallClockAt(time, given) === wallClockAt(time, own)))
      return ok(`The company is in ${own}.`);
    return wrong(`The company is in ${own}, not ${given}. Set that, or leave timeZone out.`);
  },

  async siteId(api, context) {
    const { siteId } = api.settings;
    if (siteId === undefined) return unavailable('Not set, so an invoice with lines needs simpro.siteId.');
    const row = await api.get(`/sites/${siteId}`, context, {
      columns: Object.keys(wire.site.shape).join(','),
    });
    if (row === null) return wrong(`Simpro has no site ${siteId}.`);
    const site = wire.parse(wire.site, row, 'site');
    return site.Archived ? wrong(`Site ${describe(site)} is archived.`) : ok(`Site ${describe(site)}.`);
  },

  async costCenterId(api, context) {
    const { costCenterId: id } = api.settings;
    if (id === undefined) return unavailable('Not set, so an invoice with lines needs simpro.costCenterId.');
    return findChoice(
      await readList(api, '/setup/accounts/costCenters/', wire.choice, context),
      id,
      'cost centre',
    );
  },

  async paymentMethodId(api, context) {
    const { paymentMethodId: id } = api.settings;
    if (id === undefined) return unavailable('Not set, so a payment needs simpro.paymentMethodId.');
    return findChoice(await readList(api, METHODS, wire.choice, context), id, 'payment method');
  },

  async depositAccount(api, context) {
    const { depositAccount: number } = api.settings;
    if (number === undefined)
      return ok("Not set, so a payment goes to its method's account, or the company's.");
    const accounts = await readList(api, '/setup/accounts/chartOfAccounts/', wire.ledgerAccount, context);
    const named = accounts.filter((account) => account.Number === number);
    const live = named.find(({ Archived }) => !Archived);
    if (live) return ok(`Account ${number} (${live.Name ?? 'with no name'}).`);
    return wrong(
      named.length > 0 ? `Account ${number} is archived.` : `The chart of accounts has no number ${number}.`,
    );
  },

  async webhookSecret(api, context) {
    const { webhookSecret: secret } = api.settings;
    if (secret === undefined) return unavailable('Not set, so webhook deliveries are refused.');
    const subscriptions = await readList(api, '/setup/webhooks/', wire.subscription, context);
    if (subscriptions.some(({ Secret, Status }) => Secret === secret && Status !== 'Disabled'))
      return ok('An enabled subscription has this secret.');
    return unavailable('No enabled subscription in Simpro has this secret, so no delivery will be accepted.');
  },
};

export async function diagnose(api: SimproApi, context: CallContext): Promise<Diagnosis[]> {
  const attempt = async (
    subject: string,
    probe: Probe,
    onError: (reason: string) => Finding,
  ): Promise<Diagnosis> => {
    try {
      return { subject, ...(await probe(api, context)) };
    } catch (error) {
      if (!(error instanceof BackendError)) throw error;
      // Only a refusal shows that a right is missing. A list that is broken is a fault.
      if (error.code === 'BACKEND_UNAUTHORIZED') return { subject, ...onError(error.message) };
      return { subject, result: subject === 'invoices' ? 'wrong' : 'unknown', message: error.message };
    }
  };
  const findings = await Promise.all([
    ...Object.entries(SETTINGS).map(([name, probe]) =>
      attempt(name, probe, (reason) => ({
        result: 'unknown',
        message: `It could not be checked. ${reason}`,
      })),
    ),
    ...LISTS.map(([subject, path, loss]) =>
      attempt(
        subject,
        async () => {
          const { total } = await readPage(api, { path, columns: ['ID'], pageSize: 1 }, context);
          return ok(total === null ? 'Can be read.' : `Can be read: ${total}.`);
        },
        (reason) =>
          (subject === 'invoices' ? wrong : unavailable)(`${reason} ${loss} Grant the application access.`),
      ),
    ),
    attempt(
      'tax codes',
      async () =>
        ok(
          `Can be read: ${(await readTaxCodes(api, context)).filter((code) => !code.Archived).length} in use.`,
        ),
      (reason) => unavailable(`${reason} A line cannot have a tax rate. Grant the application access.`),
    ),
  ]);
  return [
    ...findings,
    {
      subject: 'writing',
      result: 'unknown',
      message: 'Simpro shows the right to write only when it is tried.',
    },
    { subject: 'PDFs', ...unavailable("Simpro's API has none.") },
  ];
}

type Choice = { ID: number; Name: string | null };

function describe({ ID, Name }: Choice): string {
  return `${ID} (${Name ?? 'with no name'})`;
}

function findChoice(choices: readonly Choice[], id: number, noun: string): Finding {
  const choice = choices.find(({ ID }) => ID === id);
  if (choice) return ok(`The ${noun} ${describe(choice)}.`);
  return wrong(
    `Simpro has no ${noun} ${id}. It has: ${choices.slice(0, 20).map(describe).join(', ') || 'none'}.`,
  );
}
