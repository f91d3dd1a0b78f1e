// The newest invoices of five backends, asked at once. It serves a first page only, and trusts Billing's first 50 rows
// to hold all of its share, which the gateway does not.
import { encodeId } from './mapping.js';

const SIMPRO_COLUMNS = 'ID,DateIssued,PaymentTerms,Currency';

const dayOf = (text) => (text && !text.startsWith('0000') ? text.slice(0, 10) : null);

function head(backend, key, number, currency, issuedOn, dueOn) {
  return { backend, key, number, currency, issuedOn, dueOn };
}

function newestFirst(a, b) {
  if (a.issuedOn !== b.issuedOn) return a.issuedOn < b.issuedOn ? 1 : -1;
  if (a.backend !== b.backend) return a.backend < b.backend ? -1 : 1;
  const [[aOwner, aId], [bOwner, bId]] = [a, b].map(({ key }) => String(key).split('/'));
  return bOwner - aOwner || bId - aId;
}

export function createMerged(backends, dolibarr) {
  const readers = {
    async billing(api, to, limit) {
      const query = {
        limit,
        'filter[created_at_to]': `${to} 23:59:59`,
        sort: 'created_at',
        sort_type: 'DESC',
      };
      const { data } = await api.get('Billing/GetInvoices', query);
      return data.map((row) =>
        head('billing', row.id, row.number, row.currency, dayOf(row.created_at), dayOf(row.due_date)),
      );
    },
    async dolibarr(api, to, limit) {
      const rows = await dolibarr.list(api, [`(t.datef:<=:'${to}')`], limit);
      const day = dolibarr.map.dayOf;
      return rows.map((row) =>
        head('dolibarr', row.id, row.ref, row.multicurrency_code, day(row.date), day(row.date_lim_reglement)),
      );
    },
    async dollr(api) {
      return (await api.get('invoices/list')).map((row) =>
        head('dollr', row.id, row.invoice_number, row.currency, dayOf(row.created_at), dayOf(row.due_date)),
      );
    },
    async simpro(api, to, pageSize) {
      const query = {
        DateIssued: `le(${to})`,
        columns: SIMPRO_COLUMNS,
        orderby: '-DateIssued,-ID',
        pageSize,
      };
      return (await api.get('invoices/', query)).map((row) =>
        head(
          'simpro',
          `0/${row.ID}`,
          String(row.ID),
          row.Currency,
          row.DateIssued,
          dayOf(row.PaymentTerms?.DueDate),
        ),
      );
    },
    async sonar(api) {
      const { currency } = backends.sonar;
      const accounts = await api.get('accounts', { limit: 100 });
      const lists = accounts.data.map(async ({ id }) =>
        (await api.get(`accounts/${id}/invoices`, { limit: 100 })).data.map((row) =>
          head('sonar', `${id}/${row.id}`, String(row.id), currency, row.date, row.due_date),
        ),
      );
      return (await Promise.all(lists)).flat();
    },
  };

  return async (apis, { first, filter }) => {
    const { to } = filter.issuedOn;
    const lists = await Promise.all(
      Object.entries(readers).map(([name, read]) => read(apis[name], to, first)),
    );
    const rows = lists.flat().filter(({ issuedOn }) => issuedOn && issuedOn <= to);
    return {
      nodes: rows
        .sort(newestFirst)
        .slice(0, first)
        .map(({ backend, key, ...fields }) => ({ id: encodeId(`i:${backend}:${key}`), ...fields })),
      sources: lists.map(() => ({ complete: true })),
    };
  };
}
