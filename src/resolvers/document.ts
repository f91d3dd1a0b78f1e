import { checkLocale } from '../documents/documents.js';
import { loadSeller } from '../documents/parties.js';
import type { Resolvers } from '../generated/resolvers.js';

export const documentResolvers: Resolvers = {
  Invoice: {
    document: (invoice, { format, locale }, context) =>
      context.documents.offerInvoice(context, invoice.source, invoice, {
        format,
        locale: checkLocale(locale),
      }),
  },
  StatementReport: {
    document: (report, { locale }, context) =>
      context.documents.offerStatement(context, report, checkLocale(locale)),
  },
  Backend: {
    async seller(backend, _, context) {
      const { name, ...seller } = await loadSeller(backend, context.calls(backend));
      return name === null ? null : { name, ...seller };
    },
  },
};
