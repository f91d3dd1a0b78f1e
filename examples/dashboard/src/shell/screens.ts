import type { ComponentType } from 'react';
import { OpenItems } from '../ageing/open-items';
import { Bank } from '../bank/bank';
import { Customers } from '../customers/customers';
import { Statement } from '../customers/statement';
import { Entries } from '../entries/entries';
import { Invoices } from '../invoices/invoices';
import { MonthEnd } from '../month-end/month-end';
import { Operations } from '../operations/operations';
import { Overview } from '../overview/overview';
import { Payments } from '../payments/payments';
import type { IconName } from '../ui/icon';

export interface Screen {
  /** One segment. All else that a screen shows goes in the query: see view.ts. */
  path: string;
  component: ComponentType;
  /** Its entry in the menu. Without one, only links lead to it. */
  menu?: { label: string; icon: IconName };
}

export const SCREENS: Screen[] = [
  { path: '/', component: Overview, menu: { label: 'Overview', icon: 'overview' } },
  { path: '/invoices', component: Invoices, menu: { label: 'Invoices', icon: 'invoice' } },
  { path: '/customers', component: Customers, menu: { label: 'Customers', icon: 'customers' } },
  { path: '/payments', component: Payments, menu: { label: 'Payments', icon: 'payment' } },
  { path: '/bank', component: Bank, menu: { label: 'Bank', icon: 'bank' } },
  { path: '/month-end', component: MonthEnd, menu: { label: 'Month end', icon: 'calendar' } },
  { path: '/operations', component: Operations, menu: { label: 'Operations', icon: 'pulse' } },
  { path: '/open-invoices', component: OpenItems },
  { path: '/statement', component: Statement },
  { path: '/entries', component: Entries },
];
