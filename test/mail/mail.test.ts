import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { test } from "node:test";
import { assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import nodemailer from "nodemailer";
import { Resend } from "resend";
import { silentLogger, SimulatedClock } from "../../src/core/mod.ts";
import { JobQueue, memoryJobs } from "../../src/jobs/mod.ts";
import { Mailer, Outbox, resendTransport, smtpTransport } from "../../src/mail/mod.ts";
import { html } from "../../src/views/mod.ts";
import { startSmtp } from "../support/smtp.ts";

const MAIL = { to: "ana@example.com", subject: "Hello", text: "Tea" };

function queued(transport) {
  const clock = new SimulatedClock();
  const mailer = new Mailer({ transport, from: "Shop <shop@example.com>" });
  const store = memoryJobs({ clock });
  const queue = new JobQueue({ store, handlers: mailer.jobs, clock, logger: silentLogger });
  mailer.useQueue(queue);
  return { mailer, queue, clock };
}
const over = (smtp) => queued(smtpTransport(nodemailer.createTransport(smtp.url)));

test("a mail waits in the queue, and then reaches an SMTP server as it was written", async () => {
  await using smtp = await startSmtp();
  const { mailer, queue } = over(smtp);
  const text = "Olá\n.\nend";
  await mailer.send({ ...MAIL, bcc: "bia@bücher.example", text, html: html`<p>${"<b>"}</p>` });
  assertEquals(smtp.received, []);
  await queue.drain();
  const [{ recipients, mail }] = smtp.received;
  assertEquals([recipients, mail.from, mail.bcc, mail.text.trim(), mail.html.trim()], [
    ["ana@example.com", "bia@bücher.example"],
    { name: "Shop", address: "shop@example.com" },
    undefined,
    text,
    "<p>&lt;b&gt;</p>",
  ]);
});

test("a name and a subject add no header and no recipient", async () => {
  await using smtp = await startSmtp();
  const name = 'Ana" <eve@example.com>,\r\nBcc: eve@example.com';
  const subject = "Olá\r\nX-Added: 1\r\n\r\nbody";
  await over(smtp).mailer.deliver({ ...MAIL, to: { name, address: MAIL.to }, subject });
  const [{ recipients, mail }] = smtp.received;
  assertEquals([recipients, mail.to, mail.subject], [
    [MAIL.to],
    [{ address: MAIL.to, name: name.replace("\r\n", " ") }],
    "Olá X-Added: 1 body",
  ]);
  assertEquals(mail.headers.filter(({ key }) => /bcc|x-added/.test(key)), []);
});

test("text that is not exactly one address is refused before it is enqueued", async () => {
  const { mailer, queue } = queued(new Outbox());
  for (
    const to of [
      "a@example.com, b@example.com",
      "a@example.com\r\nBcc: b@example.com",
      "a@example.com, B <b@example.com>",
      "a@example.com/x",
      "ana",
      [],
      Array(51).fill(MAIL.to),
    ]
  ) {
    assertEquals((await assertRejects(() => mailer.send({ ...MAIL, to }))).code, "MAIL_INVALID");
  }
  assertEquals((await queue.stats()).waiting, 0);
});

test("a 4xx of SMTP is tried again, and a 5xx is not", async () => {
  const replies = { "busy@example.com": [451], "gone@example.com": [550] };
  await using smtp = await startSmtp({ refuse: (address) => replies[address]?.shift() });
  const { mailer, queue, clock } = over(smtp);
  for (const to of Object.keys(replies)) await mailer.send({ ...MAIL, to });
  await queue.drain();
  await clock.advance("1m");
  await queue.drain();
  assertEquals([smtp.received.map(({ recipients }) => recipients), (await queue.stats()).dead], [
    [["busy@example.com"]],
    1,
  ]);
});

test("a recipient that the server refuses among others is named", async () => {
  await using smtp = await startSmtp({ refuse: (address) => address[0] === "g" && 550 });
  const mail = { ...MAIL, cc: "gone@example.com" };
  const { message } = await assertRejects(() => over(smtp).mailer.deliver(mail));
  assertStringIncludes(message, "all but gone@example.com");
});

test("over HTTP, each attempt at one mail has the same idempotency key", async () => {
  const requests = [];
  const server = createServer(async (request, response) => {
    const body = JSON.parse((await Array.fromAsync(request)).join(""));
    const statusCode = requests.push([request.headers["idempotency-key"], body]) > 1 ? 200 : 429;
    response.writeHead(statusCode, { connection: "close" });
    response.end(JSON.stringify({ statusCode, message: "slow down" }));
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  try {
    const baseUrl = `http://127.0.0.1:${server.address().port}`;
    const { mailer, queue, clock } = queued(resendTransport(new Resend("re_test", { baseUrl })));
    await mailer.send({ ...MAIL, replyTo: { name: 'A "B"', address: "b@example.com" } });
    await queue.drain();
    await clock.advance("1m");
    assertEquals((await queue.drain()).completed, 1);
    assertEquals([requests[0][0].length, requests[1]], [36, [requests[0][0], {
      ...MAIL,
      from: '"Shop" <shop@example.com>',
      to: [MAIL.to],
      reply_to: '"A \\"B\\"" <b@example.com>',
    }]]);
  } finally {
    await new Promise((resolve) => server.close(resolve));
  }
});

test("a mail that was enqueued in version 1 is sent", async () => {
  const outbox = new Outbox();
  const { queue } = queued(outbox);
  const saved = readFileSync(new URL("fixtures/queued-v1.json", import.meta.url), "utf8");
  await queue.enqueue("mail.send", JSON.parse(saved));
  await queue.drain();
  assertEquals(outbox.messages.map(({ subject, to }) => [subject, to[0].address]), [[
    "Olá",
    MAIL.to,
  ]]);
});
