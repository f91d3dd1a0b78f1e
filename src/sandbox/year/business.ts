import { companyName, emailFor } from '../invent.js';

// The demo's business installs and runs networks. It bills in euros from Lyon, and in dollars from its subsidiary in
// Madison. All names and numbers are made up.

export const PARENT = {
  name: 'Atelier Lumière SARL',
  address: { street: '18 rue des Tisserands', postalCode: '69004', city: 'Lyon', countryCode: 'FR' },
  taxId: 'FR32123456789',
  registrationId: '123456789',
  email: 'compta@atelier-lumiere.example',
  phone: '+33 4 65 71 00 18',
  bankAccount: { holder: 'Atelier Lumière SARL', iban: 'FR7630006000011234567890189', bic: 'EXMPFRPP' },
};

export const SUBSIDIARY = {
  name: 'Lakeshore Broadband LLC',
  address: {
    street: '200 Harbor Avenue',
    city: 'Madison',
    region: 'WI',
    postalCode: '53703',
    countryCode: 'US',
  },
  taxId: '00-1234567',
};

export const COUNTRIES = { FR: 'France', BE: 'Belgium', DE: 'Germany', US: 'United States' };

export interface Company {
  name: string;
  legalForm: string;
  countryCode: keyof typeof COUNTRIES;
  street: string;
  postalCode: string;
  city: string;
  email: string;
  /** Digits, with the country's code first. */
  phone: string;
  taxId: string;
  registrationId: string;
  /** How many days after the due date it usually pays. */
  daysLate: number;
}

type Row = [string, string, Company['countryCode'], string, string, string, number];

const EUROPE: Row[] = [
  ['Boulangeries Perrin', 'SAS', 'FR', '42 cours Lafayette', '69003', 'Lyon', 0],
  ['Clinique du Val Fleuri', 'SA', 'FR', '7 avenue des Acacias', '38000', 'Grenoble', 6],
  ['Transports Rivoire', 'SARL', 'FR', '115 route de Vienne', '69200', 'Vénissieux', 41],
  ['Hôtel des Trois Quais', 'SAS', 'FR', '3 quai des Bateliers', '74000', 'Annecy', -3],
  ['Brasserie Vandaele', 'SRL', 'BE', 'Rue des Houblons 21', '7500', 'Tournai', 2],
  ['Laboratoires Sorel', 'SA', 'FR', '28 rue Pasteur', '21000', 'Dijon', -1],
  ['Menuiserie Chabert', 'SARL', 'FR', '9 chemin des Scieries', '42000', 'Saint-Étienne', 12],
  ['Falkenried Robotik', 'GmbH', 'DE', 'Werkstraße 14', '79108', 'Freiburg', -5],
  ['Domaine de la Roche Grise', 'SCEA', 'FR', '1 route des Vignes', '71960', 'Davayé', 68],
  ['Imprimerie Delorme', 'SAS', 'FR', '56 rue Gutenberg', '69100', 'Villeurbanne', 3],
  ['Cabinet Aubry et Morel', 'SELARL', 'FR', '12 place Carnot', '69002', 'Lyon', -2],
  ['Tissages du Forez', 'SA', 'FR', '80 rue des Métiers', '42300', 'Roanne', 22],
  ['Studio Belvédère', 'SAS', 'FR', '5 montée des Arts', '69001', 'Lyon', 1],
  ['Garage Montchat', 'SARL', 'FR', '63 rue des Forges', '69003', 'Lyon', 4],
  ['Librairie des Pentes', 'SARL', 'FR', '17 rue des Relieurs', '69001', 'Lyon', 0],
  ['École Sainte-Colombe', 'SAS', 'FR', '2 allée des Tilleuls', '38200', 'Vienne', 8],
];

const AMERICA: Row[] = [
  ['Brightwater Dental', 'LLC', 'US', '410 Monroe Street', '53711', 'Madison', -2],
  ['Copperfield Freight', 'Inc.', 'US', '2250 Depot Road', '53590', 'Sun Prairie', 38],
  ['Kestrel Labs', 'Inc.', 'US', '88 Science Drive', '53711', 'Madison', 1],
  ['Juniper Bakery', 'LLC', 'US', '19 Main Street', '53593', 'Verona', 3],
  ['Greystone Apartments', 'LLC', 'US', '730 Gorham Street', '53703', 'Madison', 0],
  ['Fernhill Veterinary Clinic', 'LLC', 'US', '64 Prairie Lane', '53562', 'Middleton', -4],
  ['Eastgate Motors', 'Inc.', 'US', '5100 Commerce Parkway', '53718', 'Madison', 14],
  ['Dunmore Dairy', 'LLC', 'US', '3 Creamery Road', '53589', 'Stoughton', 5],
  ['Alder Print Works', 'LLC', 'US', '212 Mill Street', '53716', 'Monona', -1],
  ['Ivybridge Academy', 'Inc.', 'US', '900 College Avenue', '53597', 'Waunakee', 2],
  ['Harbor Lights Marina', 'LLC', 'US', '1 Pier Road', '53558', 'McFarland', 9],
  ['Northfield Coffee Roasters', 'LLC', 'US', '47 Atwood Court', '53704', 'Madison', 0],
];

function toCompany(row: Row, serial: number): Company {
  const [name, legalForm, countryCode, street, postalCode, city, daysLate] = row;
  const number = 900_000_001 + serial * 37;
  const frenchKey = String((12 + 3 * (number % 97)) % 97).padStart(2, '0');
  const taxId = {
    FR: `FR${frenchKey}${number}`,
    BE: 'BE0123456749',
    DE: 'DE123456788',
    US: `00-${String(number).slice(2)}`,
  }[countryCode];
  const dial = { FR: '3346571', BE: '326900', DE: '4976100', US: '1608555' }[countryCode];
  return {
    ...{ name, legalForm, countryCode, street, postalCode, city, daysLate, taxId },
    registrationId: countryCode === 'FR' ? String(number) : '',
    email: emailFor(name.normalize('NFD')),
    phone: dial + String(100 + serial).padStart(4, '0'),
  };
}

/** The companies at these places of a region's list. A large demo gets further ones, about one for ten invoices. */
function pickCompanies(rows: Row[], places: number[], invoices: number): Company[] {
  const further = Array.from({ length: Math.ceil(invoices / 10) - 12 }, (_, index) => rows.length + index);
  return [...places, ...further].map((place) => {
    if (place < rows.length) return toCompany(rows[place] as Row, place);
    const [, legalForm, country, street, postalCode, city] = rows[0] as Row;
    const name = `${companyName(place)} ${country === 'US' ? 'Midwest' : 'Rhône'}`;
    const daysLate = rows[place % rows.length]?.[6] ?? 0;
    const address = street.replace(/^\d+/, String(place));
    return toCompany([name, legalForm, country, address, postalCode, city, daysLate], place);
  });
}

export const europeanCustomers = (places: number[], invoices: number): Company[] =>
  pickCompanies(EUROPE, places, invoices);

export const americanCustomers = (places: number[], invoices: number): Company[] =>
  pickCompanies(AMERICA, places, invoices);
