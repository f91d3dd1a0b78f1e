import { compare, toDecimal } from '../../../domain/decimal.js';
import { allOf, asRows, at, isFalling, type Fields, type Guess, type Probe } from '../../guesses.js';

const same = (a: unknown, b: unknown): boolean => compare(toDecimal(a) ?? '0', toDecimal(b) ?? '0') === 0;

/** `base` is the company's path. */
export function listGuesses(base: string): Guess[] {
  const list = async (probe: Probe, path: string, query: Record<string, string>): Promise<Fields[]> =>
    asRows((await probe.get(base + path, { pageSize: 250, ...query })).body);

  /** A filter works where a value that one row has leaves that row, and only such rows. */
  const searchable = (path: string, column: string, valuesOf: (row: Fields) => unknown[]): Guess => ({
    claim: `${path} can be filtered by ${column}.`,
    async test(probe) {
      const columns = [...new Set(['ID', column.split('.')[0]])].join();
      const rows = await list(probe, path, { columns });
      const value = rows.flatMap(valuesOf)[0] as string | number | boolean | undefined;
      const has = (row: Fields): boolean => valuesOf(row).includes(value);
      if (value === undefined || rows.every(has)) return undefined;
      return allOf(await list(probe, path, { columns, [column]: String(value) }), has) ?? false;
    },
  });

  /** Compares the first invoice that passes with the job's view of it. */
  const withJobView = async (
    probe: Probe,
    picks: (invoice: Fields, all: Fields[]) => boolean,
    test: (invoice: Fields, view: unknown) => boolean | undefined,
  ): Promise<boolean | undefined> => {
    const invoices = await list(probe, '/invoices/', { columns: 'ID,Type,Jobs,CostCenters', orderby: '-ID' });
    const invoice = invoices.find((row) => picks(row, invoices));
    if (!invoice) return undefined;
    const { status, body } = await probe.get(
      `${base}/jobs/${String(jobOf(invoice))}/invoices/${String(invoice.ID)}`,
    );
    return status === 200 ? test(invoice, body) : undefined;
  };
  const jobOf = (invoice: Fields): unknown => asRows(invoice.Jobs)[0]?.ID;

  return [
    ...['ID', 'Type', 'Stage', 'IsPaid', 'DateIssued', 'Customer.ID'].map((column) =>
      searchable('/invoices/', column, (row) => [at(row, ...column.split('.'))]),
    ),
    searchable('/creditNotes/', 'InvoiceNo', (row) => [row.InvoiceNo]),
    searchable('/customerPayments/', 'Invoices.Invoice.ID', (row) =>
      asRows(row.Invoices).map((share) => at(share, 'Invoice', 'ID')),
    ),
    {
      claim: '/invoices/ can be sorted by DateIssued.',
      test: async (probe) =>
        isFalling(
          (await list(probe, '/invoices/', { columns: 'ID,DateIssued', orderby: '-DateIssued,-ID' })).map(
            (row) => String(row.DateIssued),
          ),
        ),
    },
    {
      claim: '/invoices/ holds the retainage claims.',
      async test(probe) {
        const [claim] = await list(probe, '/invoices/retainages/', { columns: 'ID' });
        if (!claim) return undefined;
        return (await list(probe, '/invoices/', { columns: 'ID', ID: String(claim.ID) })).some(
          ({ ID }) => ID === claim.ID,
        );
      },
    },
    {
      claim: "A cost centre's Claim is this invoice's share, and not the total so far.",
      test: (probe) =>
        withJobView(
          probe,
          (invoice, all) =>
            invoice.Type === 'ProgressInvoice' &&
            all.some((other) => Number(other.ID) < Number(invoice.ID) && jobOf(other) === jobOf(invoice)),
          (invoice, view) => {
            const claims = asRows(invoice.CostCenters).map((center) => at(center, 'Claim', 'ExTax'));
            const current = asRows(at(view, 'CostCenters')).flatMap(
              (center) => at(center, 'Claimed', 'Current', 'ExTax') ?? [],
            );
            return allOf(current, (amount) => claims.some((claim) => same(claim, amount)));
          },
        ),
    },
    {
      claim: "An invoice's balance counts a pending payment.",
      async test(probe) {
        const payments = await list(probe, '/customerPayments/', {
          columns: 'ID,Payment,Invoices',
          orderby: '-ID',
        });
        const idOf = (share: Fields): unknown => at(share, 'Invoice', 'ID');
        const shares = payments.flatMap((payment) => asRows(payment.Invoices));
        const share = payments
          .flatMap((payment) =>
            at(payment, 'Payment', 'Status') === 'Pending' ? asRows(payment.Invoices) : [],
          )
          .find((own) => shares.filter((other) => idOf(other) === idOf(own)).length === 1);
        if (!share) return undefined;
        return same(
          at((await probe.get(`${base}/invoices/${String(idOf(share))}`)).body, 'Total', 'AmountApplied'),
          share.Amount,
        );
      },
    },
  ];
}
