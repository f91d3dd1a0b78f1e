import { invoice, plain } from './support.js';

const zero = (head = {}, taxCode?) =>
  invoice([['Work', '1', '100', '0', '100', '0', { taxCode }]], ['100', '0', '100'], head);

export const HOSTILE = '<b>A &amp; B</b> ]]> <!-- "x" \'y\' (z) \\';

/**
 * Invoices that have an e-invoice, with what it must say, worked out by hand. `groups` are category, rate, net and
 * tax; `sums` are net, total and payable. test/en16931 gives the same files to the standard's validator.
 */
export const VALID = {
  'several rates, a line discount and a negative line': {
    invoice: invoice(
      [
        ['Design\nTwo rounds of proofs', '3', '33.335', '20', '90', '18', { discountPercent: '10' }],
        ['Books', '2', '25', '5.5', '50', '2.75'],
        ['Returned pallet', '1', '-10', '20', '-10', '-2'],
      ],
      ['130', '18.75', '148.75'],
      { purchaseOrder: 'PO-7' },
    ),
    groups: ['S 20 80.00 16.00', 'S 5.5 50.00 2.75'],
    sums: '130.00 148.75 148.75',
    ubl: {
      InvoicedQuantity: ['3', '2', '-1'],
      PriceAmount: ['33.335', '25.00', '10.00'],
      'InvoiceLine/AllowanceCharge/Amount': ['10.01'],
      'OrderReference/ID': ['PO-7'],
      'Item/Description': ['Two rounds of proofs'],
      'PayeeFinancialAccount/ID': ['FR7630006000011234567890189'],
    },
    cii: {
      BilledQuantity: ['3', '2', '-1'],
      ActualAmount: ['10.01'],
      IBANID: ['FR7630006000011234567890189'],
    },
  },
  'a document discount and charges, with tax for the whole invoice alone': {
    invoice: invoice([['Hosting', '2', '100', '20', '200', null]], ['200', '38', '230.50'], {
      totals: {
        adjustments: [
          ['Coupon', '-15', '20'],
          ['Postage', '5', '20'],
          ['Stamp', '2.50', '0'],
        ],
      },
    }),
    groups: ['S 20 190.00 38.00', 'Z 0 2.50 0.00'],
    sums: '192.50 230.50 230.50',
    ubl: {
      AllowanceTotalAmount: ['15.00'],
      ChargeTotalAmount: ['7.50'],
      AllowanceChargeReason: ['Coupon', 'Postage', 'Stamp'],
    },
    cii: { AllowanceTotalAmount: ['15.00'], ChargeTotalAmount: ['7.50'] },
  },
  'a part payment and a deposit': {
    invoice: plain({ paid: '30', credited: '24', due: '66' }),
    groups: ['S 20 100.00 20.00'],
    sums: '100.00 120.00 66.00',
    ubl: { PrepaidAmount: ['54.00'] },
    cii: { TotalPrepaidAmount: ['54.00'] },
  },
  'a credit note': {
    invoice: invoice([['Refund', '2', '-25', '20', '-50', '-10']], ['-50', '-10', '-60'], {
      kind: 'CREDIT_NOTE',
      creditedInvoiceKey: '1',
    }),
    groups: ['S 20 50.00 10.00'],
    sums: '50.00 60.00 60.00',
    ubl: {
      CreditNoteTypeCode: ['381'],
      CreditedQuantity: ['2'],
      'InvoiceDocumentReference/ID': ['FA-1'],
      PaymentMeans: [],
    },
    cii: { 'ExchangedDocument/TypeCode': ['381'], 'InvoiceReferencedDocument/IssuerAssignedID': ['FA-1'] },
  },
  'a credit note that became credit': {
    invoice: invoice([['Refund', '1', '-50', '20', '-50', '-10']], ['-50', '-10', '-60'], {
      kind: 'CREDIT_NOTE',
      status: 'PAID',
      due: '0',
      turnedIntoCredit: { amount: '60', currency: 'EUR' },
    }),
    groups: ['S 20 50.00 10.00'],
    sums: '50.00 60.00 0.00',
  },
  'a deposit invoice': {
    invoice: plain({ kind: 'DEPOSIT' }),
    groups: ['S 20 100.00 20.00'],
    sums: '100.00 120.00 120.00',
    ubl: { InvoiceTypeCode: ['386'] },
  },
  'a foreign currency': {
    invoice: plain({ currency: 'USD', totals: { taxInHomeCurrency: { amount: '16', currency: 'EUR' } } }),
    groups: ['S 20 100.00 20.00'],
    sums: '100.00 120.00 120.00',
    ubl: { TaxCurrencyCode: ['EUR'], 'TaxTotal/TaxAmount': ['20.00', '16.00'] },
    cii: { TaxTotalAmount: ['20.00', '16.00'] },
  },
  'lines that are exempt for two reasons': {
    invoice: invoice(
      [
        ['Course', '1', '100', '0', '100', '0', { taxCode: 'EDU' }],
        ['Check-up', '1', '40', '0', '40', '0', { taxCode: 'MED' }],
        ['Lunch', '1', '10', '20', '10', '2'],
      ],
      ['150', '2', '152'],
    ),
    groups: ['S 20 10.00 2.00', 'E 0 140.00 0.00'],
    sums: '150.00 152.00 152.00',
    ubl: { TaxExemptionReason: ['Vocational training; VATEX-EU-132-1C'], TaxExemptionReasonCode: [] },
  },
  'a reverse charge': {
    invoice: zero({ customerKey: '2' }),
    groups: ['AE 0 100.00 0.00'],
    sums: '100.00 100.00 100.00',
    ubl: {
      TaxExemptionReasonCode: ['VATEX-EU-AE'],
      'PartyTaxScheme/CompanyID': ['FR32123456789', 'DE123456789'],
    },
  },
  'an intra-Community supply': {
    invoice: zero({ customerKey: '2' }, 'GOODS'),
    groups: ['K 0 100.00 0.00'],
    sums: '100.00 100.00 100.00',
    ubl: { ActualDeliveryDate: ['2026-03-01'] },
  },
  'an export, to a buyer whose tax number is no VAT number': {
    invoice: zero({ customerKey: '3' }),
    groups: ['G 0 100.00 0.00'],
    sums: '100.00 100.00 100.00',
    ubl: { 'PartyTaxScheme/CompanyID': ['FR32123456789'], 'PartyIdentification/ID': ['12-3456789'] },
  },
  'a supply outside the scope of VAT': {
    invoice: zero({}, 'OUT'),
    groups: ['O 100.00 0.00'],
    sums: '100.00 100.00 100.00',
    ubl: { PartyTaxScheme: [] },
  },
  'lines with no rate, and with no price that gives their amount': {
    invoice: invoice(
      [
        ['Claim', null, null, null, '1000.18', '200.03'],
        ['Thirds', '3', null, null, '100', '5.50'],
        ['Free', '1', '0', null, '0', '0'],
      ],
      ['1100.18', '205.53', '1305.71'],
      { kind: 'PROGRESS', dueOn: null },
    ),
    groups: ['S 20 1000.18 200.03', 'S 5.5 100.00 5.50'],
    sums: '1100.18 1305.71 1305.71',
    ubl: { PriceAmount: ['1000.18', '100.00', '0.00'], BaseQuantity: ['3'] },
  },
  'text that looks like markup': {
    invoice: invoice(
      [[`${HOSTILE}\u0000\u000b\ud800`, '1', '100', '20', '100', '20']],
      ['100', '20', '120'],
      {
        number: 'A/<1>',
        note: 'See #123# &lt;',
      },
    ),
    groups: ['S 20 100.00 20.00'],
    sums: '100.00 120.00 120.00',
    ubl: { 'Item/Name': [HOSTILE], 'Invoice/ID': ['A/<1>'], 'Invoice/Note': ['#AAI#See #123# &lt;'] },
    cii: { 'SpecifiedTradeProduct/Name': [HOSTILE], Content: ['See #123# &lt;'] },
  },
};

const oneLine = (line, sums, head?) => invoice([line], sums, head);

/** Invoices that have none: the rule, and a part of the message. */
export const REFUSED = {
  'a draft': [plain({ status: 'DRAFT' }), null, 'Issue it first'],
  'a void invoice': [plain({ status: 'VOID', due: '0' }), null, 'void'],
  'a pro forma': [plain({ kind: 'PROFORMA' }), 'BR-04', 'pro forma'],
  'no number': [plain({ number: null }), 'BR-02', 'no number'],
  'no date': [plain({ issuedOn: null }), 'BR-03', 'no date'],
  'no customer': [plain({ customerKey: null }), 'BR-07', 'no customer'],
  'a buyer with no country': [plain({ customerKey: '4' }), 'BR-11', 'Set the country in backend "books"'],
  'a withdrawn currency': [plain({ currency: 'HRK' }), 'BR-CL-04', 'HRK'],
  'no lines': [invoice([], ['0', '0', '0']), 'BR-16', 'no lines'],
  'a line with no text': [
    oneLine([' ', '1', '100', '20', '100', '20'], ['100', '20', '120']),
    'BR-25',
    'line 1',
  ],
  'a zero rate with no reason': [zero(), 'BR-CO-04', 'backends.books.documents.zeroRates'],
  'a rate that is not known': [
    oneLine(['Work', '1', '100', null, '100', '7'], ['100', '7', '107']),
    'BR-CO-04',
    'backends.books.documents.taxRates',
  ],
  'a reverse charge to a buyer with no VAT number': [
    zero({ customerKey: '5' }),
    'BR-AE-02',
    "customer's VAT number",
  ],
  'a supply with no delivery date': [zero({ customerKey: '2' }, 'UNDATED'), 'BR-IC-11', 'deliveredOnIssue'],
  'amounts outside the scope of VAT beside others': [
    invoice(
      [
        ['Fee', '1', '5', '0', '5', '0', { taxCode: 'OUT' }],
        ['Work', '1', '100', '20', '100', '20'],
      ],
      ['105', '20', '125'],
    ),
    'BR-O-11',
    'another category',
  ],
  'a third decimal': [
    oneLine(['Work', '1', '10.005', '20', '10.005', '2'], ['10.005', '2', '12.005']),
    'BR-DEC',
    '12.005 EUR',
  ],
  'a withholding': [
    oneLine(['Work', '1', '100', '20', '100', '20'], ['100', '20', '105'], {
      totals: { adjustments: [['IRPF', '-15']] },
    }),
    'BR-CO-15',
    '"IRPF" of -15.00 EUR',
  ],
  'a total that nothing explains': [
    oneLine(['Work', '1', '100', '20', '100', '20'], ['100', '20', '120.01']),
    'BR-CO-15',
    '0.01 EUR',
  ],
  'lines that miss the subtotal': [
    oneLine(['Work', '1', '100', '20', '100', '18'], ['90', '18', '108']),
    'BR-CO-10',
    '100.00 EUR',
  ],
  'a tax far from its rate': [
    oneLine(['Work', '1', '100', '20', '100', '21'], ['100', '21', '121']),
    'BR-CO-17',
    '21.00 EUR',
  ],
  'one tax for two rates': [
    invoice(
      [
        ['A', '1', '100', '20', '100', null],
        ['B', '1', '100', '5.5', '100', null],
      ],
      ['200', '25.5', '225.5'],
    ),
    'BR-CO-14',
    'shared among the rates',
  ],
  'a write-off': [plain({ status: 'UNCOLLECTIBLE', paid: '20', due: '0' }), 'BR-CO-16', '100.00 EUR'],
};
