import type { Day } from '../../domain/day.js';
import { abs, sign, type Decimal } from '../../domain/decimal.js';
import type { Party } from '../../domain/seller.js';
import type { InvoiceModel, Line, Tax, TaxGroup } from '../model/model.js';
import { toCountry } from './codes.js';
import * as terms from './terms.js';
import { group, leaf, required, toXmlFile, type Child } from './xml.js';

const NAMESPACE = 'urn:un:unece:uncefact:data:standard';
const NAMESPACES = {
  'xmlns:rsm': `${NAMESPACE}:CrossIndustryInvoice:100`,
  'xmlns:ram': `${NAMESPACE}:ReusableAggregateBusinessInformationEntity:100`,
  'xmlns:qdt': `${NAMESPACE}:QualifiedDataType:100`,
  'xmlns:udt': `${NAMESPACE}:UnqualifiedDataType:100`,
};

/** UN/CEFACT CII D16B, for a model in which `findProblems` finds none. The schema fixes the order of the elements. */
export function writeCii(model: InvoiceModel): string {
  const outOfScope = terms.isOutOfScope(model);
  return toXmlFile(
    required(
      'rsm:CrossIndustryInvoice',
      NAMESPACES,
      group(
        'rsm:ExchangedDocumentContext',
        group('ram:GuidelineSpecifiedDocumentContextParameter', leaf('ram:ID', terms.SPECIFICATION)),
      ),
      group(
        'rsm:ExchangedDocument',
        leaf('ram:ID', model.number),
        leaf('ram:TypeCode', terms.TYPE_CODES[model.kind]),
        date('ram:IssueDateTime', model.issuedOn),
        group('ram:IncludedNote', leaf('ram:Content', model.note)),
      ),
      group(
        'rsm:SupplyChainTradeTransaction',
        model.lines.map((item, index) => line(item, index + 1, model.currency)),
        group(
          'ram:ApplicableHeaderTradeAgreement',
          group('ram:SellerTradeParty', party(model.seller, outOfScope, true)),
          group('ram:BuyerTradeParty', party(model.buyer, outOfScope, false)),
          group('ram:BuyerOrderReferencedDocument', leaf('ram:IssuerAssignedID', model.purchaseOrder)),
        ),
        required(
          'ram:ApplicableHeaderTradeDelivery',
          {},
          terms.isIntraCommunity(model) && [
            group('ram:ShipToTradeParty', group('ram:PostalTradeAddress', country(model.buyer))),
            group('ram:ActualDeliverySupplyChainEvent', date('ram:OccurrenceDateTime', model.issuedOn)),
          ],
        ),
        settlement(model),
      ),
    ),
  );
}

function date(name: string, day: Day | null, prefix = 'udt'): Child {
  return group(name, leaf(`${prefix}:DateTimeString`, day?.replaceAll('-', ''), { format: '102' }));
}

function amount(name: string, value: Decimal, currencyID?: string): Child {
  return leaf(name, terms.toAmount(value), currencyID ? { currencyID } : {});
}

function country({ address }: Party): Child {
  return leaf('ram:CountryID', toCountry(address?.countryCode));
}

function chargeIndicator(isCharge: boolean): Child {
  return group('ram:ChargeIndicator', leaf('udt:Indicator', String(isCharge)));
}

function taxCategory(name: string, tax: Tax): Child {
  return group(
    name,
    leaf('ram:TypeCode', 'VAT'),
    leaf('ram:CategoryCode', tax.category),
    leaf('ram:RateApplicablePercent', terms.toPercent(tax)),
  );
}

function taxGroup(tax: TaxGroup): Child {
  const { reason, code } = terms.toExemption(tax);
  return group(
    'ram:ApplicableTradeTax',
    amount('ram:CalculatedAmount', tax.amount),
    leaf('ram:TypeCode', 'VAT'),
    leaf('ram:ExemptionReason', reason),
    amount('ram:BasisAmount', tax.net),
    leaf('ram:CategoryCode', tax.category),
    leaf('ram:ExemptionReasonCode', code),
    leaf('ram:RateApplicablePercent', terms.toPercent(tax)),
  );
}

function party(given: Party, outOfScope: boolean, isSeller: boolean): Child {
  const { vatId, otherTaxId, registrationId } = terms.toIdentifiers(given, outOfScope);
  const [first, second, third] = terms.toStreetLines(given);
  return [
    leaf('ram:ID', otherTaxId),
    leaf('ram:Name', given.name),
    group('ram:SpecifiedLegalOrganization', leaf('ram:ID', registrationId)),
    group(
      'ram:DefinedTradeContact',
      group('ram:TelephoneUniversalCommunication', leaf('ram:CompleteNumber', given.phone)),
      group('ram:EmailURIUniversalCommunication', leaf('ram:URIID', given.email)),
    ),
    group(
      'ram:PostalTradeAddress',
      leaf('ram:PostcodeCode', given.address?.postalCode),
      leaf('ram:LineOne', first),
      leaf('ram:LineTwo', second),
      leaf('ram:LineThree', third),
      leaf('ram:CityName', given.address?.city),
      country(given),
      leaf('ram:CountrySubDivisionName', given.address?.region),
    ),
    group('ram:URIUniversalCommunication', leaf('ram:URIID', given.email, { schemeID: 'EM' })),
    group('ram:SpecifiedTaxRegistration', leaf('ram:ID', vatId, { schemeID: 'VA' })),
    group('ram:SpecifiedTaxRegistration', leaf('ram:ID', isSeller && otherTaxId, { schemeID: 'FC' })),
  ];
}

function line(item: Line, number: number, currency: string): Child {
  const { quantity, price, baseQuantity, discount } = terms.toPricing(item, currency);
  const unit = { unitCode: terms.UNIT };
  return group(
    'ram:IncludedSupplyChainTradeLineItem',
    group('ram:AssociatedDocumentLineDocument', leaf('ram:LineID', String(number))),
    group(
      'ram:SpecifiedTradeProduct',
      leaf('ram:Name', item.name),
      leaf('ram:Description', item.description),
    ),
    group(
      'ram:SpecifiedLineTradeAgreement',
      group(
        'ram:NetPriceProductTradePrice',
        amount('ram:ChargeAmount', price),
        leaf('ram:BasisQuantity', baseQuantity, unit),
      ),
    ),
    group('ram:SpecifiedLineTradeDelivery', leaf('ram:BilledQuantity', quantity, unit)),
    group(
      'ram:SpecifiedLineTradeSettlement',
      taxCategory('ram:ApplicableTradeTax', item.tax),
      discount &&
        group(
          'ram:SpecifiedTradeAllowanceCharge',
          chargeIndicator(false),
          leaf('ram:CalculationPercent', discount.percent),
          amount('ram:BasisAmount', discount.base),
          amount('ram:ActualAmount', discount.amount),
          leaf('ram:ReasonCode', terms.DISCOUNT),
        ),
      group(
        'ram:SpecifiedTradeSettlementLineMonetarySummation',
        amount('ram:LineTotalAmount', item.net ?? '0'),
      ),
    ),
  );
}

function settlement(model: InvoiceModel): Child {
  const { currency, preceding, taxInHomeCurrency: home } = model;
  const account = terms.toPayeeAccount(model);
  const sums = terms.toSums(model);
  const unlessZero = (name: string, value: Decimal): Child => sign(value) !== 0 && amount(name, value);
  return group(
    'ram:ApplicableHeaderTradeSettlement',
    leaf('ram:PaymentReference', account && model.number),
    leaf('ram:TaxCurrencyCode', home?.currency),
    leaf('ram:InvoiceCurrencyCode', currency),
    account &&
      group(
        'ram:SpecifiedTradeSettlementPaymentMeans',
        leaf('ram:TypeCode', terms.CREDIT_TRANSFER),
        group(
          'ram:PayeePartyCreditorFinancialAccount',
          leaf('ram:IBANID', account.iban),
          leaf('ram:AccountName', account.holder),
          leaf('ram:ProprietaryID', !account.iban && terms.toAccountId(account)),
        ),
        group('ram:PayeeSpecifiedCreditorFinancialInstitution', leaf('ram:BICID', account.bic)),
      ),
    model.taxGroups.map(taxGroup),
    model.adjustments.map(({ description, amount: value, tax }) =>
      group(
        'ram:SpecifiedTradeAllowanceCharge',
        chargeIndicator(sign(value) > 0),
        amount('ram:ActualAmount', abs(value)),
        leaf('ram:Reason', description),
        tax && taxCategory('ram:CategoryTradeTax', tax),
      ),
    ),
    group(
      'ram:SpecifiedTradePaymentTerms',
      leaf('ram:Description', model.paymentTerms),
      date('ram:DueDateDateTime', model.dueOn),
    ),
    group(
      'ram:SpecifiedTradeSettlementHeaderMonetarySummation',
      amount('ram:LineTotalAmount', model.subtotal),
      unlessZero('ram:ChargeTotalAmount', sums.charges),
      unlessZero('ram:AllowanceTotalAmount', sums.allowances),
      amount('ram:TaxBasisTotalAmount', sums.net),
      amount('ram:TaxTotalAmount', model.tax, currency),
      home && amount('ram:TaxTotalAmount', home.amount, home.currency),
      amount('ram:GrandTotalAmount', model.total),
      unlessZero('ram:TotalPrepaidAmount', sums.prepaid),
      amount('ram:DuePayableAmount', model.due),
    ),
    preceding &&
      group(
        'ram:InvoiceReferencedDocument',
        leaf('ram:IssuerAssignedID', preceding.number),
        date('ram:FormattedIssueDateTime', preceding.issuedOn, 'qdt'),
      ),
  );
}
