import type { ComponentType } from 'react';
import { Bank } from '../bank/bank';
import { Invoices } from '../invoices/invoices';
import { Overview } from '../overview/overview';
import type { IconName } from '../ui/icon';
import type { Session } from './session';

export interface Screen {
  /** One segment. All else that a screen shows goes in the query: see view.ts. */
  path: string;
  component: ComponentType;
  /** Its entry in the menu. Without one, only links lead to it. */
  menu?: { label: string; icon: IconName; shown?: (session: Session) => boolean };
}

export const SCREENS: Screen[] = [
  { path: '/', component: Overview, menu: { label: 'Overview', icon: 'overview' } },
  { path: '/invoices', component: Invoices, menu: { label: 'Invoices', icon: 'invoice' } },
  { path: '/bank', component: Bank, menu: { label: 'Bank', icon: 'bank' } },
];
