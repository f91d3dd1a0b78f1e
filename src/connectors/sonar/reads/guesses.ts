import { compare, sign, sum, toDecimal, type Decimal } from '../../../domain/decimal.js';
import { asRows, at, isFalling, type Fields, type Guess, type Probe } from '../../guesses.js';

/** How many accounts are looked through for a record that tells. */
const ACCOUNTS = 20;

const amount = (value: unknown): Decimal => toDecimal(value) ?? '0';
const pathOf = (account: Fields): string => `/accounts/${String(account.id)}`;

async function list(probe: Probe, path: string): Promise<Fields[]> {
  return asRows(at((await probe.get(`/v1${path}`, { limit: 100 })).body, 'data'));
}

/** What the first account that can tell says. */
function byAccount(
  test: (
    probe: Probe,
    account: Fields,
    invoices: Fields[],
    accounts: Fields[],
  ) => Promise<boolean | undefined> | boolean | undefined,
): Guess['test'] {
  return async (probe) => {
    const accounts = (await list(probe, '/accounts')).slice(0, ACCOUNTS);
    for (const account of accounts) {
      const invoices = await list(probe, `${pathOf(account)}/invoices`);
      const result =
        invoices.length > 0 && invoices.length < 100
          ? await test(probe, account, invoices, accounts)
          : undefined;
      if (result !== undefined) return result;
    }
    return undefined;
  };
}

const sumsToBalance = (account: Fields, invoices: Fields[]): boolean =>
  compare(amount(account.balance_due), sum(invoices.map((invoice) => amount(invoice.remaining_due)))) === 0;

export const guesses: readonly Guess[] = [
  {
    claim: 'Invoices are listed newest first.',
    test: byAccount((_, __, invoices) => isFalling(invoices.map(({ id }) => Number(id)))),
  },
  {
    claim: "An invoice's path checks the account.",
    test: byAccount(async (probe, account, [invoice], accounts) => {
      const other = accounts.find((each) => each !== account);
      return other && (await probe.get(`/v1${pathOf(other)}/invoices/${String(invoice?.id)}`)).status === 404;
    }),
  },
  {
    claim: "An account's balance_due is the sum of its invoices' remaining_due.",
    test: byAccount((_, account, invoices) => sumsToBalance(account, invoices)),
  },
  {
    claim: 'A frozen invoice counts in balance_due.',
    test: byAccount((_, account, invoices) =>
      invoices.some(({ frozen, remaining_due }) => frozen && sign(amount(remaining_due)) > 0)
        ? sumsToBalance(account, invoices)
        : undefined,
    ),
  },
  {
    claim: "A credit that was reversed stays in its invoice's list.",
    test: byAccount(async (probe, account, invoices) => {
      for (const { id } of invoices.filter((invoice) => invoice.void))
        if (
          (await list(probe, `${pathOf(account)}/invoices/${String(id)}/credits`)).some(
            (credit) => credit.void,
          )
        )
          return true;
      return undefined;
    }),
  },
];
