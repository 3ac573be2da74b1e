import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { chromium } from 'playwright-core';
import { afterAll, expect, it } from 'vitest';
import { bundleOf } from '../../bench/bundle.js';
import { coneGen, scratch } from '../support/shell.js';

const onPath = process.env.PATH.split(delimiter).map((folder) => join(folder, 'chromium'));
const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? onPath.find(existsSync),
  args: [
    '--disable-background-networking',
    '--disable-component-update',
    '--disable-sync',
    '--disable-quic',
    '--no-first-run',
    '--enable-unsafe-swiftshader',
  ],
});
afterAll(() => browser.close());

const DESCRIPTION = '</script><b id="injected">{{x}} & $x$</b>';

it.each([
  ['smooth', { formula: 'x^2 / 2', layout: ['delta', 'eta', 'x'] }, [2, 0.5, -0.5], 'p = (1, 1, 0.5), at distance 1.5'],
  ['kinked', { formula: 'max(exp(x), 1 - 2x)' }, [0, 3, 1], 'p = (0, 2, 2), at distance 1.41421'],
  ['bounded', { formula: '-sqrt(1 - x^2)' }, [0, 1, -3], 'p = (0, 2, -2), at distance 1.41421'],
])('the page of a %s f works offline', async (_, spec, v, answer) => {
  const cwd = scratch({ 'f.yaml': JSON.stringify({ ...spec, description: DESCRIPTION }) });
  expect(coneGen(['explain', 'f.yaml', '--html', 'f.html'], { cwd }).status).toBe(0);
  const page = await browser.newPage({ offline: true, viewport: { width: 1280, height: 800 } });
  const faults = [];
  page.on('pageerror', (error) => faults.push(error));
  page.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
  page.on('request', (request) => /^(file|data|blob):/.test(request.url()) || faults.push(request.url()));
  await page.goto(pathToFileURL(join(cwd, 'f.html')).href);

  expect(await page.locator('header').innerText()).toContain(DESCRIPTION);
  expect(await page.locator('.katex').count()).toBeGreaterThan(10);
  expect(await page.locator('.katex-error, #injected').count()).toBe(0);
  expect(await page.locator('.graphs .js-line').count()).toBe(2);

  for (const [index, name] of ['x', 'eta', 'delta'].entries()) await page.fill(`[name=${name}]`, String(v[index]));
  expect(await page.locator('output').innerText()).toBe(answer);

  // Plotly's public layout lags behind the camera.
  const eye = () => page.evaluate(() => document.getElementById('cone')._fullLayout.scene._scene.getCamera().eye.y);
  const before = await eye();
  const { x, y, width, height } = await page.locator('#cone canvas').boundingBox();
  const drag = async () => {
    await page.mouse.move(x + width / 2, y + height / 2);
    await page.mouse.down();
    await page.mouse.move(x + width / 2 + 120, y + height / 2, { steps: 6 });
    await page.mouse.up();
  };
  // Plotly ignores a drag for a moment after it redraws.
  await expect.poll(() => drag().then(eye), { timeout: 120_000 }).not.toBeCloseTo(before, 1);

  await page.fill('[name=x]', 'one');
  expect(await page.locator('output').innerText()).toBe('Enter three finite numbers.');
  expect(faults).toEqual([]);
  await page.close();
});

it("the README's problem bundles small, and is solved in a page and in a worker", async () => {
  const bundle = bundleOf('../examples/queues.ts');
  expect(gzipSync(bundle).length).toBeLessThanOrEqual(60_000);
  const page = await browser.newPage({ offline: true });
  await page.goto(pathToFileURL(join(scratch({ 'empty.html': '' }), 'empty.html')).href);
  // As text, since the test runner would rewrite an import.
  const results = await page.evaluate(`(async () => {
    const urlOf = (text) => 'data:text/javascript,' + encodeURIComponent(text);
    const url = urlOf(${JSON.stringify(bundle)});
    const worker = new Worker(urlOf('import(' + JSON.stringify(url) + ').then((result) => postMessage({ ...result }))'));
    const inWorker = new Promise((resolve, reject) => Object.assign(worker, { onmessage: resolve, onerror: reject }));
    return [{ ...(await import(url)) }, (await inWorker).data];
  })()`);
  expect(results).toEqual(Array(2).fill({ status: 'optimal', value: expect.closeTo(6.7426407, 6) }));
  await page.close();
});
