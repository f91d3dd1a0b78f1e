import { chromium } from 'playwright-core';
import { afterAll, onTestFinished } from 'vitest';

let browser;
afterAll(() => browser?.close());

function launch() {
  const args = ['--disable-background-networking', '--disable-component-update'];
  return chromium.launch({ executablePath: process.env.CHROMIUM ?? '/usr/bin/chromium', args });
}

/** A blank page that lasts until the test ends. `faults` gathers its errors, and its requests to any other origin. */
export async function openPage(origin, viewport = { width: 1280, height: 800 }) {
  if (!browser?.isConnected()) browser = await launch();
  const context = await browser.newContext({ viewport, reducedMotion: 'reduce' });
  onTestFinished(() => context.close());
  const page = await context.newPage();
  const faults = [];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
  page.on(
    'websocket',
    (socket) => new URL(socket.url()).host !== new URL(origin).host && faults.push(socket.url()),
  );
  await context.route(
    (address) => address.origin !== origin,
    (route) => {
      faults.push(route.request().url());
      return route.abort();
    },
  );
  return { page, faults };
}
