import { Buffer } from "node:buffer";
import PostalMime from "postal-mime";
import { SMTPServer } from "smtp-server";

/**
 * Starts an SMTP server on a free loopback port. `received` gathers `{ recipients, mail }`, and
 * `refuse(address)` may give the code to refuse a recipient with. End it with `await using`.
 */
export async function startSmtp({ refuse = () => undefined } = {}) {
  const received = [];
  const server = new SMTPServer({
    disabledCommands: ["STARTTLS", "AUTH"],
    disableReverseLookup: true,
    closeTimeout: 100,
    onRcptTo({ address }, _session, done) {
      const responseCode = refuse(address);
      done(responseCode ? Object.assign(new Error("Not now"), { responseCode }) : undefined);
    },
    async onData(stream, { envelope }, done) {
      const mail = await PostalMime.parse(Buffer.concat(await Array.fromAsync(stream)));
      received.push({ recipients: envelope.rcptTo.map(({ address }) => address), mail });
      done();
    },
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const stop = () => new Promise((resolve) => server.close(resolve));
  const url = `smtp://127.0.0.1:${server.server.address().port}`;
  return { url, received, stop, [Symbol.asyncDispose]: stop };
}
