import type { CodegenConfig } from '@graphql-codegen/cli';
import { scalars } from './src/client/codegen.js';

const node = (name: string): string => `../resolvers/nodes.js#${name}`;

const common = {
  scalars: { ...scalars, DateTime: { input: 'string', output: 'string | Date' } },
  enumsAsTypes: true,
  useTypeImports: true,
};

const config: CodegenConfig = {
  schema: ['schema/*.graphql', 'schema/providers/*.graphql'],
  emitLegacyCommonJSImports: false,
  generates: {
    'src/generated/documents.ts': {
      documents: 'src/client/*.graphql',
      plugins: ['typescript-operations', 'typed-document-node'],
      config: { scalars, strictScalars: true, useTypeImports: true },
    },
    'examples/dashboard/src/generated/graphql.ts': {
      documents: 'examples/dashboard/src/**/*.graphql',
      plugins: ['typescript-operations', 'typed-document-node'],
      config: { scalars, strictScalars: true, useTypeImports: true },
    },
    // The schema's own shapes. Connectors take the types of their input blocks from here.
    'src/generated/schema.ts': { plugins: ['typescript'], config: common },
    'src/generated/resolvers.ts': {
      plugins: ['typescript', 'typescript-resolvers'],
      config: {
        ...common,
        contextType: '../resolvers/context.js#RequestContext',
        // Providers add to these two at run time.
        enumValues: { Provider: node('ProviderName'), InvoiceAction: node('ActionName') },
        mappers: Object.fromEntries(
          [
            'Backend',
            'Invoice',
            'InvoiceLine',
            'Payment',
            'Discount',
            'Deposit',
            'CostCenter',
            'Customer',
            'InvoiceConnection',
            'CustomerConnection',
            'CustomerPayment',
            'CustomerPaymentConnection',
            'PaymentAllocation',
            'ReceivableEntry',
            'ReceivableEntryConnection',
            'BankStatement',
            'BankLine',
            'BankLineConnection',
            'BankMatch',
            'BankLinePayment',
            'BankLinePayload',
            'Change',
            'ChangeConnection',
            'SourceReport',
            'AgedReceivables',
            'CustomerAgeing',
            'Statement',
            'StatementReport',
            'Debtor',
            'DebtorConnection',
            'OpenItem',
            'RevenueRow',
            'CustomerGroup',
            'CustomerGroupSuggestion',
            'InvoiceEvent',
            'Operation',
            'InvoicePayload',
            'InvoiceDeletePayload',
            'PaymentPayload',
            'Batch',
            'BatchItem',
            'CreditNotePayload',
            'CustomerPayload',
            'OperationPayload',
          ]
            .map((type) => [type, node(`${type}Node`)])
            .concat([['Money', '../domain/money.js#Money as MoneyNode']]),
        ) as Record<string, string>,
      },
    },
  },
};

export default config;
