import type { Language } from '../locale.js';

/** In English, French, German and Spanish. */
const WORDS = {
  STANDARD: ['Invoice', 'Facture', 'Rechnung', 'Factura'],
  CREDIT_NOTE: ['Credit note', 'Avoir', 'Rechnungskorrektur', 'Factura rectificativa'],
  DEPOSIT: ['Deposit invoice', 'Facture d’acompte', 'Anzahlungsrechnung', 'Factura de anticipo'],
  PROGRESS: ['Progress invoice', 'Facture de situation', 'Abschlagsrechnung', 'Factura parcial'],
  REPLACEMENT: ['Corrected invoice', 'Facture rectificative', 'Berichtigte Rechnung', 'Factura sustitutiva'],
  CLAIM_REQUEST: ['Request for claim', 'Demande d’acompte', 'Zahlungsanforderung', 'Solicitud de pago'],
  PROFORMA: ['Pro forma invoice', 'Facture pro forma', 'Proformarechnung', 'Factura proforma'],
  DRAFT: ['Draft', 'Brouillon', 'Entwurf', 'Borrador'],
  VOID: ['Void', 'Annulée', 'Storniert', 'Anulada'],

  customer: ['Customer', 'Client', 'Kunde', 'Cliente'],
  date: ['Date', 'Date', 'Datum', 'Fecha'],
  dueOn: ['Due date', 'Échéance', 'Fällig am', 'Vencimiento'],
  purchaseOrder: ['Your order', 'Votre commande', 'Ihre Bestellung', 'Su pedido'],
  preceding: ['Original invoice', 'Facture d’origine', 'Zu Rechnung', 'Factura original'],
  currency: ['Currency', 'Devise', 'Währung', 'Moneda'],
  vatId: ['VAT no.', 'N° de TVA', 'USt-IdNr.', 'NIF-IVA'],
  taxId: ['Tax no.', 'N° fiscal', 'Steuernr.', 'NIF'],
  registrationId: ['Company no.', 'N° d’immatriculation', 'Registernr.', 'N.º de registro'],
  page: ['Page', 'Page', 'Seite', 'Página'],

  description: ['Description', 'Désignation', 'Beschreibung', 'Descripción'],
  quantity: ['Qty', 'Qté', 'Menge', 'Cant.'],
  unitPrice: ['Unit price', 'Prix unitaire', 'Einzelpreis', 'Precio unit.'],
  discount: ['Discount', 'Remise', 'Rabatt', 'Dto.'],
  tax: ['Tax', 'TVA', 'USt.', 'IVA'],
  amount: ['Amount', 'Montant', 'Betrag', 'Importe'],
  rate: ['Tax rate', 'Taux de TVA', 'Steuersatz', 'Tipo de IVA'],
  net: ['Net amount', 'Base HT', 'Netto', 'Base imponible'],
  subtotal: ['Subtotal', 'Sous-total', 'Zwischensumme', 'Subtotal'],
  total: ['Total', 'Total TTC', 'Gesamtbetrag', 'Total'],
  paid: ['Paid', 'Déjà réglé', 'Bezahlt', 'Pagado'],
  refunded: ['Refunded', 'Remboursé', 'Erstattet', 'Reembolsado'],
  credited: ['Credit and deposits', 'Avoirs et acomptes', 'Guthaben und Anzahlungen', 'Abonos y anticipos'],
  transferred: [
    'Moved to your account',
    'Porté à votre compte',
    'Ihrem Konto gutgeschrieben',
    'Abonado en su cuenta',
  ],
  closed: ['No longer due', 'Solde abandonné', 'Ausgebucht', 'Saldo cancelado'],
  due: ['Amount due', 'Reste à payer', 'Offener Betrag', 'Importe pendiente'],
  owedToCustomer: ['In your favour', 'En votre faveur', 'Zu Ihren Gunsten', 'A su favor'],
  retained: ['Retention', 'Retenue de garantie', 'Sicherheitseinbehalt', 'Retención de garantía'],

  AE: [
    'Reverse charge',
    'Autoliquidation',
    'Steuerschuldnerschaft des Leistungsempfängers',
    'Inversión del sujeto pasivo',
  ],
  K: [
    'Exempt intra-Community supply',
    'Livraison intracommunautaire exonérée',
    'Steuerfreie innergemeinschaftliche Lieferung',
    'Entrega intracomunitaria exenta',
  ],
  G: ['Exempt export', 'Exportation exonérée', 'Steuerfreie Ausfuhrlieferung', 'Exportación exenta'],
  E: ['Exempt from tax', 'Exonération de TVA', 'Steuerfrei', 'Operación exenta'],
  Z: ['Zero rated', 'Taux zéro', 'Nullsteuersatz', 'Tipo cero'],
  O: ['Not subject to VAT', 'Hors champ de la TVA', 'Nicht steuerbar', 'Operación no sujeta'],

  note: ['Note', 'Remarque', 'Hinweis', 'Nota'],
  howToPay: ['How to pay', 'Règlement', 'Zahlung', 'Forma de pago'],
  holder: ['Account holder', 'Titulaire', 'Kontoinhaber', 'Titular'],
  bank: ['Bank', 'Banque', 'Bank', 'Banco'],
  branchCode: ['Branch code', 'Code banque', 'Bankleitzahl', 'Código bancario'],
  accountNumber: ['Account no.', 'N° de compte', 'Kontonummer', 'N.º de cuenta'],
  reference: ['Reference', 'Référence', 'Verwendungszweck', 'Referencia'],
  payOnline: ['Pay online', 'Payer en ligne', 'Online bezahlen', 'Pagar en línea'],

  statement: ['Statement of account', 'Relevé de compte', 'Kontoauszug', 'Extracto de cuenta'],
  from: ['From', 'Du', 'Von', 'Desde'],
  to: ['To', 'Au', 'Bis', 'Hasta'],
  document: ['Document', 'Pièce', 'Beleg', 'Documento'],
  balance: ['Balance', 'Solde', 'Saldo', 'Saldo'],
  opening: ['Opening balance', 'Solde initial', 'Anfangssaldo', 'Saldo inicial'],
  closing: ['Closing balance', 'Solde final', 'Endsaldo', 'Saldo final'],
  dayInferred: [
    'The day is an estimate.',
    'La date est estimée.',
    'Das Datum ist geschätzt.',
    'La fecha es estimada.',
  ],
  PAYMENT: ['Payment', 'Règlement', 'Zahlung', 'Pago'],
  REFUND: ['Refund', 'Remboursement', 'Erstattung', 'Reembolso'],
  REVERSAL: ['Payment reversed', 'Règlement annulé', 'Zahlung storniert', 'Pago anulado'],
  WRITE_OFF: ['Write-off', 'Abandon de créance', 'Ausbuchung', 'Saldo cancelado'],
  cancellation: ['Invoice voided', 'Facture annulée', 'Rechnung storniert', 'Factura anulada'],
  APPLICATION: ['Credit applied', 'Imputation', 'Verrechnung', 'Compensación'],
  ADJUSTMENT: ['Adjustment', 'Ajustement', 'Korrektur', 'Ajuste'],
} satisfies Record<string, [string, string, string, string]>;

const COLUMNS = { en: 0, fr: 1, de: 2, es: 3 } as const;

export type Word = keyof typeof WORDS;

export function translate(word: Word, language: Language): string {
  return WORDS[word][COLUMNS[language]];
}
