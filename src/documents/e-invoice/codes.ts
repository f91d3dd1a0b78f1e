// The code lists of EN 16931 that the gateway needs, as of its validation artefacts 1.3.16.

const words = (text: string): string[] => text.trim().split(/\s+/);

/** Exempt, reverse charge, intra-Community supply, export, zero rated, and outside the scope of VAT. */
export const ZERO_CATEGORIES = ['E', 'AE', 'K', 'G', 'Z', 'O'] as const;
export type TaxCategory = 'S' | (typeof ZERO_CATEGORIES)[number];

/** The categories that are their own reason. */
export const CATEGORY_CODES: Partial<Record<TaxCategory, string>> = {
  AE: 'VATEX-EU-AE',
  K: 'VATEX-EU-IC',
  G: 'VATEX-EU-G',
  O: 'VATEX-EU-O',
};

export const EXEMPTION_CODES = new Set([
  ...words(`79-C 132 135-1 143 143-1FA 144 146-1E 148 151 151-1AA 153 159 309 AE D F G I IC J O`).map(
    (code) => `VATEX-EU-${code}`,
  ),
  ...Object.entries({
    '132-1': 'ABCDEFGHIJKLMNOPQ',
    '143-1': 'ABCDEFGHIJKL',
    '148-': 'ABCDEFG',
    '151-1': 'ABCDE',
  }).flatMap(([article, letters]) => [...letters].map((letter) => `VATEX-EU-${article}${letter}`)),
  ...words(`FRANCHISE CNWVAT AE 298SEXDECIESA CGI275 CGI277A CGI295 CGI261-1 CGI261-2 CGI261-3 CGI261-4 CGI261-5
    CGI261-7 CGI261-8 CGI261A CGI261B CGI261C-1 CGI261C-2 CGI261C-3 CGI261D-1 CGI261D-1BIS CGI261D-2 CGI261D-3
    CGI261D-4 CGI261E-1 CGI261E-2`).map((code) => `VATEX-FR-${code}`),
]);

/** ISO 4217 without its withdrawn currencies, metals and units of account. */
export const CURRENCIES = new Set(
  words(`AED AFN ALL AMD AOA ARS AUD AWG AZN BAM BBD BDT BHD BIF BMD BND BOB BOV BRL BSD BTN BWP BYN BZD CAD CDF CHE
    CHF CHW CLF CLP CNH CNY COP COU CRC CUP CVE CZK DJF DKK DOP DZD EGP ERN ETB EUR FJD FKP GBP GEL GHS GIP GMD GNF GTQ
    GYD HKD HNL HTG HUF IDR ILS INR IQD IRR ISK JMD JOD JPY KES KGS KHR KMF KPW KRW KWD KYD KZT LAK LBP LKR LRD LSL LYD
    MAD MDL MGA MKD MMK MNT MOP MRU MUR MVR MWK MXN MXV MYR MZN NAD NGN NIO NOK NPR NZD OMR PAB PEN PGK PHP PKR PLN PYG
    QAR RON RSD RUB RWF SAR SBD SCR SDG SEK SGD SHP SLE SOS SRD SSP SVC SYP SZL THB TJS TMT TND TOP TRY TTD TWD TZS
    UAH UGX USD USN UYI UYU UYW UZS VED VES VND VUV WST XAF XCD XCG XOF XPF YER ZAR ZMW ZWG`),
);

export const EU_COUNTRIES = new Set(
  words('AT BE BG CY CZ DE DK EE ES FI FR GR HR HU IE IT LT LU LV MT NL PL PT RO SE SI SK'),
);

const VAT_PREFIXES = new Set([...EU_COUNTRIES, 'EL', 'XI', 'GB', 'CH', 'NO']);

/** The tax number as a VAT identifier, or null for one of another kind, such as an ABN or an EIN. */
export function toVatId(taxId: string | null, country: string | null | undefined): string | null {
  const compact = taxId?.replace(/[\s.-]/g, '').toUpperCase() ?? '';
  const prefix = /^([A-Z]{2}).*\d/.exec(compact)?.[1];
  return prefix && (VAT_PREFIXES.has(prefix) || prefix === country) ? compact : null;
}

/** The standard has its own code for Kosovo. */
export function toCountry(code: string | null | undefined): string | null {
  return code === 'XK' ? '1A' : (code ?? null);
}
