// Takes positions from GPS trackers, as NMEA 0183 sentences over TCP, and bans those that babble.
// Run it with `deno run -A examples/nmea-tracker/main.ts`, and try:
//   echo '$GPRMC,123519,A,2333.000,S,04638.000,W,12.5,84.4,020326,,*1C' | nc 127.0.0.1 5010
import process from "node:process";
import { Guard } from "@keelson/kit/ipguard";
import { stopOnSignal, type TcpConnection, tcpServer } from "@keelson/kit/serve";

const guard = new Guard({ maxRetry: 10, findTime: "1m", banTime: "10m" });

/** The fields of a sentence whose checksum, the XOR of what is between $ and *, is right. */
function fieldsOf(sentence: string): string[] | undefined {
  const [, body = "", stated] = /^\$([^*]*)\*([\da-f]{2})$/i.exec(sentence) ?? [];
  const sum = [...body].reduce((xor, character) => xor ^ character.charCodeAt(0), 0);
  return sum === parseInt(stated, 16) ? body.split(",") : undefined;
}

/** NMEA writes degrees and minutes run together: 2333.000 is 23° 33'. */
function degrees(text: string, hemisphere: string): number {
  const value = Math.trunc(Number(text) / 100) + Number(text) % 100 / 60;
  return Number(((/[SW]/.test(hemisphere) ? -1 : 1) * value).toFixed(6));
}

async function track(connection: TcpConnection): Promise<void> {
  const { remoteAddress: tracker } = connection;
  for await (const line of connection) {
    const fields = fieldsOf(new TextDecoder().decode(line));
    await connection.send(fields ? "OK" : "BAD");
    if (!fields) guard.recordFailure(tracker);
    if (guard.check(tracker).blocked) return connection.close();
    if (!fields?.[0].endsWith("RMC") || fields[2] !== "A") continue;
    const [latitude, longitude] = [degrees(fields[3], fields[4]), degrees(fields[5], fields[6])];
    console.log(JSON.stringify({ tracker, latitude, longitude, knots: Number(fields[7]) }));
  }
}

const port = Number(process.env.PORT ?? 5010);
const server = tcpServer({
  port,
  guard,
  framing: "lines",
  maxMessageBytes: 200,
  onConnection: track,
});
await server.start();
stopOnSignal(server);
console.log(`Listening on ${server.url}`);
