import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import axe from 'axe-core';
import { chromium, type Page } from 'playwright-core';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];

export function launchChromium() {
  const onPath = (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap(folder => NAMES.map(name => join(folder, name)));
  const executablePath = process.env.CHROMIUM ?? onPath.find(file => existsSync(file));
  if (!executablePath) throw new Error('Install Chromium, or name its executable in the variable CHROMIUM.');
  return chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
}

/** What axe finds wrong with the page, and whether it scrolls sideways. */
export async function faultsOf(page: Page): Promise<string[]> {
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate<axe.AxeResults>('axe.run({ resultTypes: ["violations"] })');
  const faults = violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`);
  const overflows = await page.evaluate('document.documentElement.scrollWidth > innerWidth');
  return overflows ? [...faults, 'scrolls sideways'] : faults;
}
