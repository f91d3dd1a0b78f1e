import { setting } from 'invoice-gateway';
import { z } from 'zod';

export const settings = z.strictObject({
  apiKey: setting.headerSecret,
  timeZone: setting.timeZone.default('UTC'),
});

export type Settings = z.infer<typeof settings>;
