// What the peers ask of Dolibarr. For reads these are the gateway's own calls: keyset paging, and `properties`.
import Decimal from 'decimal.js';
import { createMapping, keyOf, money } from './mapping.js';

const HEAD =
  'id,ref,socid,date,date_lim_reglement,statut,paye,close_code,multicurrency_code,multicurrency_tx,' +
  'total_ttc,multicurrency_total_ttc,remaintopay,totalpaid';
const WITH_LINES = `${HEAD},lines`;
const FOR_AGEING = `${HEAD},type,retained_warranty,retained_warranty_date_limit`;
const LARGE_PAGE = 250;
const BANK_TRANSFER = 2;
const SOURCES = [{ complete: true }];

const encodeCursor = (day, key) =>
  Buffer.from(JSON.stringify(['ISSUED_ON_DESC', day, 'dolibarr', key, []])).toString('base64url');

function beyond(day, key) {
  return `((t.datef:<:'${day}') or ((t.datef:=:'${day}') and (t.rowid:<:${key})))`;
}

function beyondCursor(cursor) {
  const [, day, , key] = JSON.parse(Buffer.from(cursor, 'base64url'));
  return beyond(day, key);
}

/** Each function takes `api`: the peer's own HTTP client, with `get(path, query)` and `post(path, body)`. */
export function createDolibarr(settings) {
  const map = createMapping(settings);

  function list(api, conditions, limit, properties = HEAD) {
    const sqlfilters = conditions.filter(Boolean).join(' and ');
    return api.get('invoices', {
      ...(sqlfilters && { sqlfilters }),
      sortfield: 't.datef,t.rowid',
      sortorder: 'DESC,DESC',
      limit,
      properties,
    });
  }

  async function invoice(api, id, withLines) {
    const [row] = await list(api, [`(t.rowid:in:${keyOf(id)})`], 1, withLines ? WITH_LINES : HEAD);
    return map.invoice(row);
  }

  return {
    map,
    list,
    invoice,

    async page(api, { first, filter, after }, withLines) {
      const to = filter?.issuedOn?.to;
      const conditions = [to && `(t.datef:<=:'${to}')`, after && beyondCursor(after)];
      const rows = await list(api, conditions, first + 1, withLines ? WITH_LINES : HEAD);
      const shown = rows.slice(0, first);
      const last = shown.at(-1);
      return {
        nodes: shown.map(map.invoice),
        pageInfo: {
          hasNextPage: rows.length > first,
          endCursor: encodeCursor(map.dayOf(last.date), last.id),
        },
        sources: SOURCES,
      };
    },

    customer: async (api, key) => map.customer(await api.get(`thirdparties/${key}`)),

    async customers(api, keys) {
      const sqlfilters = `(t.rowid:in:${[...new Set(keys)].join(',')})`;
      const rows = await api.get('thirdparties', { sqlfilters, limit: LARGE_PAGE, properties: 'id,name' });
      const byKey = new Map(rows.map((row) => [row.id, map.customer(row)]));
      return keys.map((key) => byKey.get(key));
    },

    async ageing(api, asOf) {
      const rows = [];
      for (let position; ;) {
        const page = await list(api, ['(t.fk_statut:=:1)', position], LARGE_PAGE, FOR_AGEING);
        rows.push(...page);
        if (page.length < LARGE_PAGE) return { totals: map.ageing(rows, asOf), sources: SOURCES };
        position = beyond(map.dayOf(page.at(-1).date), page.at(-1).id);
      }
    },

    /** Checks, pays and reads back. Unlike the gateway it stores no operations, so a repeat would pay twice. */
    async pay(api, { idempotencyKey, allocations: [{ invoice: id, amount }] }) {
      const { amountDue } = await invoice(api, id, false);
      if (new Decimal(amount).greaterThan(amountDue.amount)) {
        return { payment: null, invoices: [], userErrors: [{ message: 'That is more than is due.' }] };
      }
      await api.post('invoices/paymentsdistributed', {
        arrayofamounts: { [keyOf(id)]: { amount, multicurrency_amount: '' } },
        datepaye: Math.floor(Date.now() / 1000),
        paymentid: BANK_TRANSFER,
        accountid: settings.bankAccountId,
        closepaidinvoices: 'no',
        ref_ext: idempotencyKey,
      });
      const [after, payments] = await Promise.all([
        invoice(api, id, false),
        api.get(`invoices/${keyOf(id)}/payments`),
      ]);
      const booked = payments.find((row) => row.ref_ext === idempotencyKey);
      return {
        payment: { amount: money(booked.amount, amountDue.currency) },
        invoices: [after],
        userErrors: [],
      };
    },
  };
}
