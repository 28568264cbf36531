// The bare transport, as a client of the load benchmark. Usage: load-client.ts URL SECONDS
import process from "node:process";
import { closedLoop } from "./closed-loop.ts";

const [url, seconds] = process.argv.slice(2);
console.log(`${await closedLoop({ url }, 200, Number(seconds) * 1000)} requests in`);
