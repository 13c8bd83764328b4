// Opens a report in Chromium, wide, narrow and for print, checks it, and leaves pictures to look at.
// Usage: node check-page.cjs PAGE PICTURES_FOLDER. CHROMIUM names the browser, if it is not on the PATH.
const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { pathToFileURL } = require("node:url");
const { chromium } = require("playwright-core");

const [file, pictures] = process.argv.slice(2);
const SCREENS = { wide: { width: 1200, height: 1600 }, narrow: { width: 375, height: 1600 } };

function browserPath() {
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const onPath = names.flatMap((name) => process.env.PATH.split(path.delimiter).map((dir) => path.join(dir, name)));
  return process.env.CHROMIUM ?? onPath.find(fs.existsSync) ?? assert.fail("install Chromium, or set CHROMIUM");
}

async function checkFilter(page) {
  const all = await page.locator(".judgement").count();
  for (const label of await page.locator(".filter label:has(.verdict)").all()) {
    await label.click();
    const [, count, verdict] = (await label.innerText()).match(/(\d+) (.*)/);
    const shown = await page.locator(".judgement > div > .verdict:visible").allInnerTexts();
    assert.deepEqual(shown, Array(Number(count)).fill(verdict), `the filter for "${verdict}"`);
  }
  if (all > 0) await page.locator("#show-all").click();
  assert.equal(await page.locator(".judgement:visible").count(), all);
}

async function checkDownload(page) {
  const link = page.locator("figcaption a").first();
  const [download] = await Promise.all([page.waitForEvent("download"), link.click()]);
  const beside = path.join(path.dirname(file), "plots", download.suggestedFilename());
  const text = fs.readFileSync(await download.path(), "utf8");
  assert.match(text, /^scale,sweep,series,/);
  if (fs.existsSync(beside)) assert.equal(text, fs.readFileSync(beside, "utf8"));
}

async function check(browser, name, viewport) {
  const page = await browser.newPage({ viewport, offline: true });
  page.setDefaultTimeout(180_000);
  const address = pathToFileURL(file).href;
  const fetched = [];
  page.on("request", (request) => request.url() === address || fetched.push(request.url()));
  await page.goto(address);
  assert.deepEqual(fetched, [], "the page fetches nothing");
  const faults = await page.evaluate(() => ({
    scripts: document.scripts.length,
    overflow: document.documentElement.scrollWidth - document.documentElement.clientWidth,
    deadLinks: [...document.querySelectorAll("a[href^='#']")].filter((a) => !document.getElementById(a.hash.slice(1))).length,
  }));
  assert.deepEqual(faults, { scripts: 0, overflow: 0, deadLinks: 0 }, name);
  const figures = await page.locator("figure").count();
  assert.equal(await page.locator("figure svg:visible").count(), figures, "each figure is shown once");

  await page.screenshot({ path: path.join(pictures, `${name}.png`) });
  for (const [number, section] of (await page.locator("h2 ~ section:first-of-type").all()).entries()) {
    await section.screenshot({ path: path.join(pictures, `${name}-${number + 1}.png`), style: ".filter { display: none }" });
  }
  await checkFilter(page);
  if (figures > 0) await checkDownload(page);
  if (name === "wide") await page.pdf({ path: path.join(pictures, "print.pdf"), format: "A4" });
  console.log(`${name}: ${figures} figures, no fault`);
}

async function main() {
  assert(file && pictures && fs.existsSync(file), "usage: check-page.cjs PAGE PICTURES_FOLDER");
  const browser = await chromium.launch({ executablePath: browserPath(), args: ["--disable-gpu", "--disable-quic"] });
  try {
    for (const [name, viewport] of Object.entries(SCREENS)) await check(browser, name, viewport);
  } finally {
    await browser.close();
  }
  console.log(`Look at the pictures in ${pictures}.`);
}

main().catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
