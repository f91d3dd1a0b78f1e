import { expect, test } from 'vitest';
import * as codegen from '../../src/client/codegen.js';
import * as client from '../../src/client/index.js';
import * as conformance from '../../src/conformance/index.js';
import { providers } from '../../src/connectors/registry.js';
import * as main from '../../src/index.js';
import { buildSchema } from '../../src/resolvers/schema.js';
import { isScalarType, isSpecifiedScalarType } from 'graphql';

test('the public names change only on purpose', () => {
  const namesOf = (module) => Object.keys(module).sort().join(' ');
  expect({
    main: namesOf(main),
    decimal: namesOf(main.decimal),
    setting: namesOf(main.setting),
    client: namesOf(client),
    codegen: namesOf(codegen),
    conformance: namesOf(conformance),
  }).toMatchInlineSnapshot(`
    {
      "client": "AbilitiesDocument AccountPaymentRecordDocument AgedBalancesDocument AgedReceivablesDocument BankLineIgnoreDocument BankLineLinkDocument BankLineRecordDocument BankLinesDocument BatchCancelDocument BatchItemsDocument BatchProgressDocument BatchStartDocument CatalogDocument ChangeCursorDocument ChangesDocument CreditNoteCreateDocument CustomerCreateDocument CustomerGroupDeleteDocument CustomerGroupSaveDocument CustomerGroupSuggestionsDocument CustomerGroupsDocument CustomerUpdateDocument CustomersDocument DebtorsDocument DepositApplyDocument DiscountApplyDocument IncompleteError InvoiceCreateDocument InvoiceDeleteDocument InvoiceDocument InvoiceFileDocument InvoiceIssueDocument InvoiceLineAddDocument InvoiceLineRemoveDocument InvoiceLineUpdateDocument InvoiceMarkPaidDocument InvoiceMarkUnpaidDocument InvoiceRevertToDraftDocument InvoiceSendDocument InvoiceUpdateDocument InvoiceVoidDocument InvoiceWriteOffDocument InvoicesDocument OpenItemsDocument OperationDocument OperationSettleDocument PaymentRecordDocument PaymentReverseDocument PaymentUpdateDocument PaymentsDocument ReceivableEntriesDocument RefusedError RequestError RevenueDocument RollForwardDocument SellersDocument StatementDocument StatementFileDocument UncertainOperationsDocument UnsettledError ViewerDocument createClient waitForBatch",
      "codegen": "scalars schema",
      "conformance": "conformanceChecks runCheck runConformance",
      "decimal": "add compare divide fractionDigits multiply negate parse subtract sum",
      "main": "BackendError ConfigError Refusal createGateway decimal exactNumber loadEach minorDigits money paymentStatusOf setting siftInvoices unreadableInvoice",
      "setting": "currency flag headerSecret secret text timeZone wholeNumber",
    }
  `);
});

test('every scalar of the schema has a mapping', () => {
  const own = Object.values(buildSchema(providers).getTypeMap())
    .filter((type) => isScalarType(type) && !isSpecifiedScalarType(type))
    .map(({ name }) => name);
  expect(Object.keys(codegen.scalars).sort()).toEqual(['ID', ...own].sort());
});
