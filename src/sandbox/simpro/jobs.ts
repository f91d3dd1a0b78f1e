import { z } from 'zod';
import type { Handler, SandboxRequest } from '../sandbox.js';
import {
  centerTotal,
  claimsOn,
  itemTotal,
  sum,
  unitPrice,
  withTax,
  type Amounts,
  type Books,
  type Center,
  type Item,
  type Job,
  type Named,
} from './books.js';
import { byId, created, NO_CONTENT, notFound, readBody, refuse } from './http.js';
import { customerRef, jobTotal, percentOf, stored, taxed } from './invoice-views.js';
import { detail, render, type List, type View } from './search.js';
import { ACCOUNTS, CATALOG, SITE, TAX_CODES, TAX_FREE } from './setup.js';

const text = z.string().optional();
const jobBody = z.strictObject({
  Type: z.enum(['Project', 'Service', 'Prepaid']),
  Customer: z.int(),
  Site: z.int(),
  Name: text,
  Description: text,
  Notes: text,
  DueDate: z.iso.date().optional(),
});
const centerBody = z.strictObject({
  CostCenter: z.int(),
  Name: text,
  Total: z.strictObject({ TaxCode: z.int() }).optional(),
});
const oneOffBody = z.strictObject({
  Type: z.enum(['Material', 'Labor']),
  BillableStatus: z.literal('Billable').optional(),
  PartNo: text,
  Description: text,
  Discount: z.number().optional(),
  SalesTaxCode: z.int().optional(),
  SellPriceExDiscount: z.number().optional(),
  Total: z.strictObject({ Qty: z.number() }),
});

const catalogItemBody = oneOffBody
  .omit({ Type: true, PartNo: true, Description: true })
  .extend({ Catalog: z.int() });

/** Guess: any customer may have a job at any site. */
export function createJob(
  books: Books,
  { Customer, Site, DueDate, ...fields }: z.infer<typeof jobBody>,
): Job {
  const customer =
    books.customers.get(Customer) ?? refuse('/Customer', `Customer ${Customer} does not exist.`);
  if (Site !== SITE.ID) refuse('/Site', `Site ${Site} does not exist.`);
  if (books.habits.jobsNeedDueDate && fields.Type === 'Service' && !DueDate)
    refuse('/DueDate', 'A due date is required.');
  const job: Job = {
    ...books.stamp('job'),
    Name: '',
    Description: '',
    Notes: '',
    ...fields,
    customer,
    sections: [],
    centers: [],
    invoices: [],
  };
  books.jobs.set(job.ID, job);
  return job;
}

export function addSection(books: Books, job: Job, Name = ''): Named {
  const section = { ID: books.nextId('part'), Name };
  job.sections.push(section);
  return section;
}

export function addCenter(books: Books, job: Job, section: Named, body: z.infer<typeof centerBody>): Center {
  const account =
    byId(ACCOUNTS, body.CostCenter) ??
    refuse('/CostCenter', `Cost center ${body.CostCenter} does not exist.`);
  const taxCode =
    byId(TAX_CODES, body.Total?.TaxCode ?? TAX_FREE.ID) ?? refuse('/Total/TaxCode', 'Invalid tax code.');
  const center = {
    ID: books.nextId('part'),
    Name: body.Name ?? account.Name,
    job,
    section,
    account,
    taxCode,
    items: [],
  };
  job.centers.push(center);
  return center;
}

/** Guess: an item's own tax code wins over all others, and an archived one is taken without a word. */
export function addItem(books: Books, center: Center, body: z.infer<typeof oneOffBody>): Item {
  const item = {
    ID: books.nextId('part'),
    Name: body.Description ?? '',
    PartNo: body.PartNo ?? '',
    quantity: body.Total.Qty,
    listPrice: body.SellPriceExDiscount ?? 0,
    discount: body.Discount ?? 0,
    taxCode:
      body.SalesTaxCode === undefined
        ? books.habits.customerTaxCode
        : (byId(TAX_CODES, body.SalesTaxCode) ?? refuse('/SalesTaxCode', 'Invalid tax code.')),
  };
  center.items.push(item);
  return item;
}

function addCatalogItem(
  books: Books,
  center: Center,
  { Catalog, ...body }: z.infer<typeof catalogItemBody>,
): Item {
  const { PartNo, Name, SellPrice, SalesTaxCode } =
    byId(CATALOG, Catalog) ?? refuse('/Catalog', 'Invalid catalog item.');
  const defaults = { SellPriceExDiscount: SellPrice, SalesTaxCode: SalesTaxCode?.ID };
  const item = addItem(books, center, { Type: 'Material', PartNo, Description: Name, ...defaults, ...body });
  return Object.assign(item, { catalogId: Catalog });
}

const jobView: View<Job> = {
  listed: ['ID', 'Description', 'Total'],
  columns: {
    ...stored<Job>('ID', 'Type', 'Name', 'Description', 'Notes', 'DateModified'),
    Customer: (job) => customerRef(job.customer),
    Site: () => SITE,
    Total: (job) => taxed(jobTotal(job)),
  },
};

const sectionView: View<Named> = { listed: ['ID', 'Name'], columns: stored<Named>('ID', 'Name') };

const centerView: View<Center> = {
  listed: ['ID', 'CostCenter', 'JobID', 'Name', 'Total', 'Claimed'],
  columns: {
    ...stored<Center>('ID', 'Name'),
    CostCenter: (center) => center.account,
    JobID: (center) => center.job.ID,
    Total: (center) => ({ ...taxed(centerTotal(center)), TaxCode: center.taxCode }),
    Claimed: (center) => {
      const [whole, claims] = [centerTotal(center), claimsOn(center)];
      const share = (Amount: Amounts): object => ({ Percent: percentOf(Amount, whole), Amount });
      return { ToDate: share(sum(claims)), Remaining: share(sum([whole], claims)) };
    },
  },
};

function oneOffView(center: Center): View<Item> {
  return {
    listed: ['ID', 'Type', 'Description', 'Discount', 'SellPrice', 'Total'],
    columns: {
      ...stored<Item>('ID', 'PartNo'),
      Type: () => 'Material',
      Description: (item) => item.Name,
      Discount: (item) => item.discount,
      SellPrice: (item) => ({
        ...withTax(center, unitPrice(center, item), item),
        ExDiscountExTax: item.listPrice,
      }),
      Total: (item) => ({ Qty: item.quantity, Amount: itemTotal(center, item) }),
    },
  };
}

function catalogItemView(center: Center): View<Item> {
  const { ID, Discount, SellPrice, Total } = oneOffView(center).columns;
  const Catalog = ({ catalogId, PartNo, Name }: Item): object => ({ ID: catalogId, PartNo, Name });
  const columns = { ID, Catalog, Discount, SellPrice, Total } as View<Item>['columns'];
  return { listed: Object.keys(columns), columns };
}

const oneOffs = ({ items }: Center): Item[] => items.filter(({ catalogId }) => !catalogId);
const catalogItems = ({ items }: Center): Item[] => items.filter(({ catalogId }) => catalogId);

/** The vendor's reference lacks `display=all`. This is the shape that other clients read. */
function sectionsInFull(job: Job): object[] {
  const inFull = (center: Center): object => {
    const OneOffs = oneOffs(center).map((item) => render(oneOffView(center), item));
    const Catalogs = catalogItems(center).map((item) => render(catalogItemView(center), item));
    return {
      ...render(centerView, center),
      Items: { Labors: [], Catalogs, Prebuilds: [], ServiceFees: [], OneOffs },
    };
  };
  return job.sections.map((section) => ({
    ...section,
    CostCenters: job.centers.filter((center) => center.section === section).map(inFull),
  }));
}

const jobInFullView: View<Job> = { ...jobView, columns: { ...jobView.columns, Sections: sectionsInFull } };

/** As much of jobs as it takes to put billable work on one. */
export function jobRoutes(books: Books, list: List): Record<string, Handler> {
  const job = ({ params }: SandboxRequest): Job => books.jobs.get(Number(params.jobID)) ?? notFound('Job');
  const section = (request: SandboxRequest): Named =>
    byId(job(request).sections, request.params.sectionID) ?? notFound('Section');
  const centers = (request: SandboxRequest): Center[] => {
    const parent = section(request);
    return job(request).centers.filter((center) => center.section === parent);
  };
  const center = (request: SandboxRequest): Center =>
    byId(centers(request), request.params.costCenterID) ?? notFound('Cost center');
  const made = <T extends { ID: number }>(
    { path }: SandboxRequest,
    view: View<T>,
    row: T,
  ): ReturnType<Handler> => created(path.slice(path.indexOf('/jobs/')), row.ID, render(view, row));

  return {
    'GET /jobs/': (request) => list(request, jobView, books.jobs.values()),
    'POST /jobs/': (request) => made(request, jobView, createJob(books, readBody(request, jobBody))),
    'GET /jobs/{jobID}': (request) =>
      detail(request, request.query.get('display') === 'all' ? jobInFullView : jobView, job(request)),
    // Guess: a job with invoices is kept.
    'DELETE /jobs/{jobID}': (request) => {
      if (job(request).invoices.length > 0) refuse(null, 'The job has invoices.');
      books.jobs.delete(job(request).ID);
      return NO_CONTENT;
    },
    'GET /jobs/{jobID}/sections/': (request) => list(request, sectionView, job(request).sections),
    'POST /jobs/{jobID}/sections/': (request) =>
      made(
        request,
        sectionView,
        addSection(books, job(request), readBody(request, z.strictObject({ Name: text })).Name),
      ),
    'GET /jobs/{jobID}/sections/{sectionID}/costCenters/': (request) =>
      list(request, centerView, centers(request)),
    'POST /jobs/{jobID}/sections/{sectionID}/costCenters/': (request) =>
      made(
        request,
        centerView,
        addCenter(books, job(request), section(request), readBody(request, centerBody)),
      ),
    'GET /jobs/{jobID}/sections/{sectionID}/costCenters/{costCenterID}/oneOffs/': (request) =>
      list(request, oneOffView(center(request)), oneOffs(center(request))),
    'GET /jobs/{jobID}/sections/{sectionID}/costCenters/{costCenterID}/catalogs/': (request) =>
      list(request, catalogItemView(center(request)), catalogItems(center(request))),
    'POST /jobs/{jobID}/sections/{sectionID}/costCenters/{costCenterID}/catalogs/': (request) =>
      made(
        request,
        catalogItemView(center(request)),
        addCatalogItem(books, center(request), readBody(request, catalogItemBody)),
      ),
    'POST /jobs/{jobID}/sections/{sectionID}/costCenters/{costCenterID}/oneOffs/': (request) =>
      made(
        request,
        oneOffView(center(request)),
        addItem(books, center(request), readBody(request, oneOffBody)),
      ),
  };
}
