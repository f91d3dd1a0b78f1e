import type { Handler } from '../sandbox.js';
import { sumTotals, type Books } from './books.js';
import { bodyOf, fields, found, ok, toNumber } from './php.js';
import { priceLine } from './pricing.js';
import { amounts } from './render.js';
import type { Reply } from './shapes.js';

/** An order's line as it is stored: with its totals, and the net price alone. */
export function storeOrderLine(input: Reply): Reply {
  const { netPrice, totals } = priceLine(input, toNumber(input.subprice));
  return { ...input, price_base_type: undefined, subprice: netPrice, ...amounts('total', totals) };
}

export function orderRoutes(books: Books): Record<string, Handler> {
  return {
    'POST /orders': (request) => {
      const { socid, lines, cond_reglement_id, multicurrency_code } = bodyOf(request, 'socid');
      const id = books.next('order');
      books.orders.set(id, {
        customerId: toNumber(socid),
        title: `(PROV${id})`,
        lines: Array.isArray(lines) ? lines.map(fields) : [],
        columns: { cond_reglement_id, multicurrency_code },
      });
      return ok(id);
    },
    'POST /orders/{id}/lines': (request) =>
      ok(found(books.orders, request.params.id, 'Order').lines.push(bodyOf(request))),
    'GET /orders/{id}': ({ params }) => {
      const { title, customerId, lines, columns } = found(books.orders, params.id, 'Order');
      const invoices = [...books.invoices.values()].filter(({ orderId }) => orderId === Number(params.id));
      const links = Object.fromEntries(invoices.map(({ id }) => [id, String(id)]));
      return ok({
        ...columns,
        ...amounts('total', sumTotals(lines.map((line) => priceLine(line, toNumber(line.subprice)).totals))),
        id: params.id,
        ref: title,
        socid: String(customerId),
        lines: lines.map(storeOrderLine),
        linkedObjectsIds: invoices.length > 0 ? { facture: links } : [],
      });
    },
  };
}
