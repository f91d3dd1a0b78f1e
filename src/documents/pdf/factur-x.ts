import { group, leaf, required, serialize } from '../e-invoice/xml.js';

const FILE_NAME = 'factur-x.xml';
const NAMESPACE = 'urn:factur-x:pdfa:CrossIndustryDocument:invoice:1p0#';
const PDFA = 'http://www.aiim.org/pdfa/ns';

const PROPERTIES = [
  { name: 'DocumentFileName', value: FILE_NAME, description: 'The name of the embedded XML file' },
  { name: 'DocumentType', value: 'INVOICE', description: 'The type of the document' },
  { name: 'Version', value: '1.0', description: 'The version of the Factur-X XML schema' },
  { name: 'ConformanceLevel', value: 'EN 16931', description: 'The profile of the embedded XML file' },
];

const RESOURCE = { 'rdf:parseType': 'Resource' };

const VALUES = required(
  'rdf:Description',
  { 'rdf:about': '', 'xmlns:fx': NAMESPACE },
  PROPERTIES.map(({ name, value }) => leaf(`fx:${name}`, value)),
);

const DECLARATIONS = PROPERTIES.map(({ name, description }) =>
  required(
    'rdf:li',
    RESOURCE,
    leaf('pdfaProperty:name', name),
    leaf('pdfaProperty:valueType', 'Text'),
    leaf('pdfaProperty:category', 'external'),
    leaf('pdfaProperty:description', description),
  ),
);

/** PDF/A allows metadata of another namespace only where the file declares it. */
const EXTENSION = required(
  'rdf:Description',
  {
    'rdf:about': '',
    'xmlns:pdfaExtension': `${PDFA}/extension/`,
    'xmlns:pdfaSchema': `${PDFA}/schema#`,
    'xmlns:pdfaProperty': `${PDFA}/property#`,
  },
  group(
    'pdfaExtension:schemas',
    group(
      'rdf:Bag',
      required(
        'rdf:li',
        RESOURCE,
        leaf('pdfaSchema:schema', 'Factur-X PDFA Extension Schema'),
        leaf('pdfaSchema:namespaceURI', NAMESPACE),
        leaf('pdfaSchema:prefix', 'fx'),
        group('pdfaSchema:property', group('rdf:Seq', DECLARATIONS)),
      ),
    ),
  ),
);

/** Embeds the CII, and says in the metadata that it is there. */
export function attachFacturX(pdf: PDFKit.PDFDocument, cii: string): void {
  const date = pdf.info.CreationDate;
  const options = {
    name: FILE_NAME,
    type: 'text/xml',
    description: 'Factur-X invoice',
    relationship: 'Alternative',
    creationDate: date,
    modifiedDate: date,
  };
  pdf.file(Buffer.from(cii), options);
  pdf.appendXML(serialize(VALUES) + serialize(EXTENSION));
}
