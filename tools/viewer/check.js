// Usage: check.js WORK [SCREENSHOTS]. See tools/check-viewer.
"use strict";
const assert = require("node:assert/strict");
const fs = require("node:fs");
const http = require("node:http");
const path = require("node:path");
const driver = require("./driver.js");
const { runR, startBrowser, startProxy, openPage, settled, drag, press, click, main } = driver;

const [work, screenshots] = process.argv.slice(2);
const editsFile = path.join(work, "edits.csv");

const savedEdits = () =>
  fs
    .readFileSync(editsFile, "utf8")
    .trim()
    .split("\n")
    .slice(1)
    .map((row) => row.split(","));
const savedActions = () => savedEdits().map((row) => row[2]);
const numbers = async (page, id, name) =>
  (await page.getAttribute(id, name)).split(",").map(Number);

function assertNear(actual, expected, within) {
  expected.forEach((value, i) =>
    assert.ok(Math.abs(actual[i] - value) <= within, `${actual} is not ${expected}`),
  );
}

async function passed(what, page) {
  console.log("ok", what);
  if (screenshots && page)
    await page.screenshot({ path: path.join(screenshots, `${what.replace(/\W+/g, "-")}.png`) });
}

// How many pixels of a canvas are dark.
const ink = (page, id) =>
  page.$eval(id, (canvas) => {
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    return data.filter((value, i) => i % 4 === 0 && value < 90 && data[i + 3] > 90).length;
  });

async function checkLooking(page) {
  for (const id of ["#overview", "#rr", "#estimate", "#ecg", "#poincare"]) {
    assert.ok((await ink(page, id)) > 1500, `${id} is blank`);
    const box = await page.locator(id).boundingBox();
    assert.ok(box.y + box.height <= page.viewportSize().height, `${id} is off the screen`);
  }
  assert.match(await page.textContent("#leads"), /<img src=x>/);
  assert.equal(await page.locator("img").count(), 0);
  await passed("the whole recording", page);

  await press(page, "n");
  assert.match(await page.textContent("#doubt"), /1 of/);
  await page.selectOption("#doubt-kind", "noise");
  await press(page, "0");
  await click(page, "rr", 300);
  await press(page, "n");
  assertNear(await numbers(page, "#ecg", "data-shown"), [595, 625], 5);
  await passed("the next doubtful stretch", page);

  await press(page, "0");
  await drag(page, "rr", 1000, 1200);
  await drag(page, "rr", 1100, 1110);
  assertNear(await numbers(page, "#ecg", "data-shown"), [1100, 1110], 0.5);
  await passed("zoom down to the ECG", page);

  await press(page, "g");
  await page.keyboard.type("22:40:05");
  await press(page, "Enter");
  assertNear(await numbers(page, "#ecg", "data-shown"), [2400, 2410], 0.01);
  await press(page, "Backspace");
  await passed("go to a time");

  await click(page, "#help");
  await click(page, "#guide button");
  assert.ok(await page.isHidden("#guide"));
}

async function checkMarking(page) {
  const beats = () =>
    page.evaluate(() => Array.from(state.recording.beats).filter((t) => t > 1102 && t < 1108));
  const before = await beats();
  await click(page, "ecg", before[1]);
  await press(page, "d");
  assert.deepEqual(await beats(), before.toSpliced(1, 1));
  await press(page, "i");
  assertNear(await beats(), before, 0.001);
  await click(page, "ecg", before[3]);
  await click(page, "#ectopic");
  assert.deepEqual(savedActions(), ["remove beat", "add beat", "ectopic"]);
  await passed("mark beats", page);

  await press(page, "0");
  await drag(page, "rr", 100, 500);
  await click(page, "#exclude");
  assert.equal(savedActions().length, 4);
  await click(page, "#undo");
  assert.equal(savedActions().length, 3);
  await press(page, "0");
  await page.keyboard.down("Shift");
  await drag(page, "rr", 2000, 2400);
  await page.keyboard.up("Shift");
  await press(page, "x");
  fs.unlinkSync(editsFile);
  await click(page, "#save");
  assert.deepEqual(savedActions(), ["remove beat", "add beat", "ectopic", "exclude"]);
  assertNear(savedEdits()[3].map(Number), [2000, 2400], 6);
  assert.ok(await page.isVisible("#stale"));
  await passed("exclude, undo and save", page);
}

async function checkTwoTabs(context, page, url) {
  const other = await openPage(context, url);
  const shows = (tab, n) => tab.waitForSelector(`#edits-title:text-is("Edits (${n})")`);
  await click(other, "#edits li:first-child button:last-child");
  await shows(page, 3);
  await click(page, "#undo");
  await shows(other, 4);
  assert.equal(savedActions().length, 4);
  await other.close();
  await passed("two tabs follow each other");
}

// Whether R answers a request over a socket of our own, from a page whose address ends in `search`.
const isAnswered = (page, url, search) =>
  page.evaluate(
    ([host, search]) =>
      new Promise((resolve) => {
        const socket = new WebSocket(`ws://${host}/websocket/`);
        const data = { ".clientdata_url_search": search, request: { id: 1, action: "start" } };
        socket.onopen = () => socket.send(JSON.stringify({ method: "init", data }));
        socket.onmessage = ({ data }) => data.includes('"answer"') && resolve(true);
        socket.onclose = () => resolve(false);
      }),
    [new URL(url).host, search],
  );

const status = (url) =>
  new Promise((resolve) => http.get(url, (reply) => resolve(reply.resume().statusCode)));

async function checkToken(page, url) {
  const { origin, search } = new URL(url);
  assert.equal(await status(url), 200);
  assert.equal(await isAnswered(page, url, search), true);
  for (const wrong of [undefined, search.slice(0, -1)]) {
    assert.equal(await status(`${origin}/${wrong ?? ""}`), 403);
    assert.equal(await isAnswered(page, url, wrong), false);
  }
  await passed("nothing is shown without the token");
}

async function checkStudy(context, study) {
  const url = await startProxy(await study.url);
  const page = await openPage(context, url);
  const telling = /metoprolol|baseline|visit|2024/i;
  const shown = async () => `${await page.title()} ${await page.innerText("body")}`;
  const row = page.locator("#recordings tr", { hasText: "1 in the study" });
  assert.doesNotMatch(await shown(), telling);
  await row.locator("td").nth(1).click();
  await page.waitForSelector("#recording:visible");
  await settled(page);
  await drag(page, "rr", 600, 700);
  await press(page, "x");
  assert.match(await page.innerText("#edits"), /Excluded.*×.*Excluded.*the study's/s);
  assert.doesNotMatch(await shown(), telling);
  await passed("a blinded recording, behind a proxy", page);

  await click(page, "#to-list");
  await row.locator("input").check();
  await page.waitForSelector("#overall:has-text('1 reviewed')");
  await page.reload();
  assert.ok(await row.locator("input").isChecked());
  assert.match(await row.innerText(), /1 added here, changed since the run/);
  await passed("the list marks what is edited and reviewed", page);

  await click(page, "#shows-treatments");
  assert.match(await row.innerText(), /Metoprolol\s+visit-2.txt/);
  const [report] = await Promise.all([context.waitForEvent("page"), row.locator("a").click()]);
  await report.waitForLoadState();
  assert.match(await report.innerText("body"), /visit-2.txt/);
  assert.ok(await report.$eval("img", (image) => image.naturalWidth > 0));
  assert.equal(await status(report.url().replace(/token=\w+/, "")), 403);
  await passed("treatments on request, and each report", page);
  await page.click("#quit");
  await study.finished;
}

main(async () => {
  const viewer = runR(
    `
    options(avnode.threads = 1)
    source(${JSON.stringify(path.join(__dirname, "recording.R"))})
    write_viewer_ecg(hours = 4 / 3)
    av_view("day.hea", step = 600, edits = "edits.csv", browse = FALSE)
  `,
    work,
  );
  const study = runR(
    `
    options(avnode.threads = 1)
    source(${JSON.stringify(path.join(__dirname, "recording.R"))})
    av_view(write_viewer_study(), browse = FALSE)
  `,
    work,
  );
  const [context, url] = await Promise.all([startBrowser(), viewer.url]);
  const problems = [];
  context.on("weberror", (error) => problems.push(error.error().stack));
  context.on(
    "request",
    (request) =>
      /^(data:|http:\/\/127\.0\.0\.1:)/.test(request.url()) || problems.push(request.url()),
  );

  let page = await openPage(context, url);
  await checkLooking(page);
  await checkMarking(page);
  await page.close();
  page = await openPage(context, url);
  assert.equal(await page.locator("#edits li").count(), 4);
  assert.ok(await page.isEnabled("#undo"));
  await passed("closing the tab loses no edit");
  await checkTwoTabs(context, page, url);
  await checkToken(page, url);

  // The call that the page shows runs beside the page's own analysis, in another folder.
  const call = await page.textContent("#call");
  const byCall = runR(
    `
    options(avnode.threads = 1)
    call <- str2lang(${JSON.stringify(call)})
    call[[3]] <- "by-call"
    cat(sprintf("%.12f", median(as.data.frame(eval(call))$refractory_node)))
  `,
    work,
  );
  const [before] = await numbers(page, "#result", "data-value");
  await click(page, "#analyse");
  assert.ok(!fs.existsSync(path.join(work, "avnode-viewer")));
  await passed("it asks before it makes a folder", page);
  await page.click("#allow");
  await page.waitForSelector("#status:has-text('finished'), #notice.error:visible");
  assert.equal(await page.textContent("#status"), "Analysis finished");
  assert.ok(await page.isHidden("#stale"));
  const [after] = await numbers(page, "#result", "data-value");
  assert.notEqual(after, before);
  assertNear([after], [Number(await byCall.finished)], 1e-9);
  const [folder] = fs.readdirSync(path.join(work, "avnode-viewer"));
  for (const table of ["estimates.csv", "summary.csv"]) {
    const read = (...parts) => fs.readFileSync(path.join(work, ...parts, table), "utf8");
    assert.equal(read("avnode-viewer", folder), read("by-call"));
  }
  await passed("analyse again, with the numbers of the R call", page);

  await page.click("#quit");
  await viewer.finished;
  await checkStudy(context, study);
  assert.deepEqual(problems, []);
  await passed("quit, with no script error and no request to another address");
  await context.browser().close();
});
