import { abs, sign, type Decimal } from '../../domain/decimal.js';
import type { Party } from '../../domain/seller.js';
import type { InvoiceModel, Line, Tax } from '../model/model.js';
import { toCountry } from './codes.js';
import * as terms from './terms.js';
import { group, leaf, required, toXmlFile, type Child } from './xml.js';

const NAMESPACE = 'urn:oasis:names:specification:ubl:schema:xsd';

/** UBL 2.1, for a model in which `findProblems` finds none. The schema fixes the order of the elements. */
export function writeUbl(model: InvoiceModel): string {
  const { currency, preceding, taxInHomeCurrency: home } = model;
  const isCredit = model.kind === 'CREDIT_NOTE';
  const root = isCredit ? 'CreditNote' : 'Invoice';
  const outOfScope = terms.isOutOfScope(model);
  const sums = terms.toSums(model);
  const unlessZero = (name: string, value: Decimal): Child =>
    sign(value) !== 0 && amount(name, value, currency);
  const namespaces = {
    xmlns: `${NAMESPACE}:${root}-2`,
    'xmlns:cac': `${NAMESPACE}:CommonAggregateComponents-2`,
    'xmlns:cbc': `${NAMESPACE}:CommonBasicComponents-2`,
  };
  return toXmlFile(
    required(
      root,
      namespaces,
      leaf('cbc:CustomizationID', terms.SPECIFICATION),
      leaf('cbc:ID', model.number),
      leaf('cbc:IssueDate', model.issuedOn),
      leaf('cbc:DueDate', !isCredit && model.dueOn),
      leaf(`cbc:${root}TypeCode`, terms.TYPE_CODES[model.kind]),
      leaf('cbc:Note', toNote(model.note)),
      leaf('cbc:DocumentCurrencyCode', currency),
      leaf('cbc:TaxCurrencyCode', home?.currency),
      group('cac:OrderReference', leaf('cbc:ID', model.purchaseOrder)),
      preceding &&
        group(
          'cac:BillingReference',
          group(
            'cac:InvoiceDocumentReference',
            leaf('cbc:ID', preceding.number),
            leaf('cbc:IssueDate', preceding.issuedOn),
          ),
        ),
      group('cac:AccountingSupplierParty', party(model.seller, outOfScope, true)),
      group('cac:AccountingCustomerParty', party(model.buyer, outOfScope, false)),
      terms.isIntraCommunity(model) &&
        group(
          'cac:Delivery',
          leaf('cbc:ActualDeliveryDate', model.issuedOn),
          group('cac:DeliveryLocation', group('cac:Address', country(model.buyer))),
        ),
      paymentMeans(model),
      group('cac:PaymentTerms', leaf('cbc:Note', model.paymentTerms)),
      model.adjustments.map(({ description, amount: value, tax }) =>
        group(
          'cac:AllowanceCharge',
          leaf('cbc:ChargeIndicator', String(sign(value) > 0)),
          leaf('cbc:AllowanceChargeReason', description),
          amount('cbc:Amount', abs(value), currency),
          tax && taxCategory('cac:TaxCategory', tax),
        ),
      ),
      group(
        'cac:TaxTotal',
        amount('cbc:TaxAmount', model.tax, currency),
        model.taxGroups.map((tax) =>
          group(
            'cac:TaxSubtotal',
            amount('cbc:TaxableAmount', tax.net, currency),
            amount('cbc:TaxAmount', tax.amount, currency),
            taxCategory('cac:TaxCategory', tax, terms.toExemption(tax)),
          ),
        ),
      ),
      home && group('cac:TaxTotal', amount('cbc:TaxAmount', home.amount, home.currency)),
      group(
        'cac:LegalMonetaryTotal',
        amount('cbc:LineExtensionAmount', model.subtotal, currency),
        amount('cbc:TaxExclusiveAmount', sums.net, currency),
        amount('cbc:TaxInclusiveAmount', model.total, currency),
        unlessZero('cbc:AllowanceTotalAmount', sums.allowances),
        unlessZero('cbc:ChargeTotalAmount', sums.charges),
        unlessZero('cbc:PrepaidAmount', sums.prepaid),
        amount('cbc:PayableAmount', model.due, currency),
      ),
      model.lines.map((item, index) => group(`cac:${root}Line`, line(item, index + 1, currency, isCredit))),
    ),
  );
}

/** UBL reads three characters between a note's first two `#` as a subject code. `AAI` is general information. */
function toNote(note: string | null): string | null {
  return note && /^[^#]*#[^#]{3}#/u.test(note) ? `#AAI#${note}` : note;
}

function amount(name: string, value: Decimal, currencyID: string): Child {
  return leaf(name, terms.toAmount(value), { currencyID });
}

function taxScheme(id: string): Child {
  return group('cac:TaxScheme', leaf('cbc:ID', id));
}

function taxCategory(name: string, tax: Tax, { code, reason }: Pick<Tax, 'reason' | 'code'> = {}): Child {
  return group(
    name,
    leaf('cbc:ID', tax.category),
    leaf('cbc:Percent', terms.toPercent(tax)),
    leaf('cbc:TaxExemptionReasonCode', code),
    leaf('cbc:TaxExemptionReason', reason),
    taxScheme('VAT'),
  );
}

function country({ address }: Party): Child {
  return group('cac:Country', leaf('cbc:IdentificationCode', toCountry(address?.countryCode)));
}

function party(given: Party, outOfScope: boolean, isSeller: boolean): Child {
  const { vatId, otherTaxId, registrationId } = terms.toIdentifiers(given, outOfScope);
  const [first, second, third] = terms.toStreetLines(given);
  return group(
    'cac:Party',
    leaf('cbc:EndpointID', given.email, { schemeID: 'EM' }),
    group('cac:PartyIdentification', leaf('cbc:ID', otherTaxId)),
    group(
      'cac:PostalAddress',
      leaf('cbc:StreetName', first),
      leaf('cbc:AdditionalStreetName', second),
      leaf('cbc:CityName', given.address?.city),
      leaf('cbc:PostalZone', given.address?.postalCode),
      leaf('cbc:CountrySubentity', given.address?.region),
      group('cac:AddressLine', leaf('cbc:Line', third)),
      country(given),
    ),
    vatId && group('cac:PartyTaxScheme', leaf('cbc:CompanyID', vatId), taxScheme('VAT')),
    isSeller && otherTaxId && group('cac:PartyTaxScheme', leaf('cbc:CompanyID', otherTaxId), taxScheme('FC')),
    group(
      'cac:PartyLegalEntity',
      leaf('cbc:RegistrationName', given.name),
      leaf('cbc:CompanyID', registrationId),
    ),
    group('cac:Contact', leaf('cbc:Telephone', given.phone), leaf('cbc:ElectronicMail', given.email)),
  );
}

function paymentMeans(model: InvoiceModel): Child {
  const account = terms.toPayeeAccount(model);
  return (
    account &&
    group(
      'cac:PaymentMeans',
      leaf('cbc:PaymentMeansCode', terms.CREDIT_TRANSFER),
      leaf('cbc:PaymentID', model.number),
      group(
        'cac:PayeeFinancialAccount',
        leaf('cbc:ID', terms.toAccountId(account)),
        leaf('cbc:Name', account.holder),
        group('cac:FinancialInstitutionBranch', leaf('cbc:ID', account.bic)),
      ),
    )
  );
}

function line(item: Line, number: number, currency: string, isCredit: boolean): Child {
  const { quantity, price, baseQuantity, discount } = terms.toPricing(item, currency);
  const unit = { unitCode: terms.UNIT };
  return [
    leaf('cbc:ID', String(number)),
    leaf(isCredit ? 'cbc:CreditedQuantity' : 'cbc:InvoicedQuantity', quantity, unit),
    amount('cbc:LineExtensionAmount', item.net ?? '0', currency),
    discount &&
      group(
        'cac:AllowanceCharge',
        leaf('cbc:ChargeIndicator', 'false'),
        leaf('cbc:AllowanceChargeReasonCode', terms.DISCOUNT),
        leaf('cbc:MultiplierFactorNumeric', discount.percent),
        amount('cbc:Amount', discount.amount, currency),
        amount('cbc:BaseAmount', discount.base, currency),
      ),
    group(
      'cac:Item',
      leaf('cbc:Description', item.description),
      leaf('cbc:Name', item.name),
      taxCategory('cac:ClassifiedTaxCategory', item.tax),
    ),
    group(
      'cac:Price',
      amount('cbc:PriceAmount', price, currency),
      leaf('cbc:BaseQuantity', baseQuantity, unit),
    ),
  ];
}
