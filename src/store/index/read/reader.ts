import { createCandidateReader } from '../../bank/candidates.js';
import { createSumReader } from '../sums/read.js';
import type { IndexReader } from '../types.js';
import { hasUnnamedCustomers, readCustomerPage, readCustomers } from './customers.js';
import { findUnbooked, readEntryPage } from './entries.js';
import { readInvoicePage, readInvoices, readReceivables, tallyInvoices } from './invoices.js';
import { readPaymentPage, readPayments, tallyPayments } from './payments.js';
import type { Reading } from './reading.js';
import { hasStaleAccounts } from '../marks.js';

export function createReader(reading: Reading): IndexReader {
  return {
    page: (query) => readInvoicePage(reading, query),
    invoices: (keys, want) => readInvoices(reading, keys, want),
    tally: (filter, withSums = false) => tallyInvoices(reading, filter, withSums),
    receivables: (filter) => readReceivables(reading, filter),
    paymentPage: (query) => readPaymentPage(reading, query),
    payments: (keys) => readPayments(reading, keys),
    tallyPayments: (filter, withSums = false) => tallyPayments(reading, filter, withSums),
    entryPage: (query) => readEntryPage(reading, query),
    sums: createSumReader(reading),
    lacksEntries: async (customerKeys) =>
      (await findUnbooked(reading, { customerKeys, limit: 1 })).length > 0 ||
      hasStaleAccounts(reading, customerKeys),
    customerPage: (query) => readCustomerPage(reading, query),
    customers: (keys) => readCustomers(reading, keys),
    candidates: (backend) => createCandidateReader(reading, backend),
    hasUnnamedCustomers: () => hasUnnamedCustomers(reading),
  };
}
