// Starts av_view() and a headless Chromium, both confined to the loopback address.
"use strict";
const { spawn } = require("node:child_process");
const http = require("node:http");
const net = require("node:net");
const { pipeline } = require("node:stream");
const { chromium } = require("playwright-core");

// Nothing waits for a fixed time. This only ends a run that hangs, however loaded the machine is.
const TIMEOUT_MS = 300000;

const children = [];
process.on("exit", () => children.forEach((child) => child.kill("SIGKILL")));

// Runs R `code`. `finished` gives what it printed, and `url` the address of its viewer.
function runR(code, folder) {
  const child = spawn("Rscript", ["-"], { cwd: folder });
  children.push(child);
  child.stdin.end(`library(avnode)\n${code}\n`);
  let [printed, messages] = ["", ""];
  child.stdout.on("data", (text) => (printed += text));
  const finished = new Promise((resolve, reject) => {
    child.on("close", (status) =>
      status === 0 ? resolve(printed) : reject(new Error(`R failed:\n${messages}`)),
    );
  });
  const url = new Promise((resolve) => {
    child.stderr.on("data", (text) => {
      const found = /http:\/\/127\.0\.0\.1:\S+(?=\s)/.exec((messages += text));
      if (found) resolve(found[0]);
    });
  });
  return { pid: child.pid, finished, url: Promise.race([url, finished]) };
}

// A window of 1366 x 768 leaves about this much for the page.
async function startBrowser(viewport = { width: 1366, height: 657 }) {
  const browser = await chromium.launch({
    executablePath: process.env.CHROMIUM,
    timeout: TIMEOUT_MS,
    args: [
      "--disable-gpu",
      "--disable-quic",
      "--no-first-run",
      "--disable-background-networking",
      "--disable-component-update",
      "--disable-sync",
      "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ],
  });
  const context = await browser.newContext({ viewport });
  context.setDefaultTimeout(TIMEOUT_MS);
  return context;
}

// Until R has answered all that the page has asked.
const settled = (page) => page.waitForSelector("body[data-busy=no]", { state: "attached" });

async function openPage(context, url) {
  const page = await context.newPage();
  await page.goto(url);
  await page.waitForSelector("main:visible, #notice.error:visible");
  await settled(page);
  return page;
}

// Where `time` lies in the panel `id`.
async function pointAt(page, id, time) {
  const box = await page.locator(`#${id}`).boundingBox();
  const x = await page.evaluate(([id, time]) => timeFrames[id].x(time), [id, time]);
  return [box.x + x, box.y + box.height / 2];
}

async function drag(page, id, from, to) {
  await page.mouse.move(...(await pointAt(page, id, from)));
  await page.mouse.down();
  await page.mouse.move(...(await pointAt(page, id, to)), { steps: 2 });
  await page.mouse.up();
  await settled(page);
}

async function press(page, key) {
  await page.keyboard.press(key);
  await settled(page);
}

async function click(page, target, time) {
  if (time === undefined) await page.click(target);
  else await page.mouse.click(...(await pointAt(page, target, time)));
  await settled(page);
}

// Serves the viewer at `url` under a path of another port, as RStudio Server does, and gives the
// new address. The browser's own Host and Origin are passed on.
async function startProxy(url) {
  const { port, search } = new URL(url);
  const prefix = "/rstudio/p/1a2b3c";
  const inner = (request) => request.url.startsWith(`${prefix}/`) && request.url.slice(prefix.length);
  const server = http.createServer((request, reply) => {
    if (!inner(request)) return reply.writeHead(404).end();
    const options = { host: "127.0.0.1", port, path: inner(request), headers: request.headers };
    http.get(options, (answer) => answer.pipe(reply.writeHead(answer.statusCode, answer.headers)));
  });
  server.on("upgrade", (request, socket) => {
    if (!inner(request)) return socket.destroy();
    const headers = Object.entries(request.headers).map(([name, value]) => `${name}: ${value}`);
    const target = net.connect(port, "127.0.0.1");
    target.write([`GET ${inner(request)} HTTP/1.1`, ...headers, "", ""].join("\r\n"));
    pipeline(socket, target, socket, () => {});
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  return `http://127.0.0.1:${server.address().port}${prefix}/${search}&viewer_pane=1`;
}

function main(run) {
  setTimeout(() => main(() => Promise.reject(new Error("Timed out."))), 3 * TIMEOUT_MS);
  run().then(
    () => process.exit(0),
    (error) => {
      console.error("FAILED", error);
      process.exit(1);
    },
  );
}

module.exports = { runR, startBrowser, startProxy, openPage, settled, drag, press, click, main };
