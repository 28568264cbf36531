// cd examples/orders && npx wrangler dev
import type { Hono } from "hono";
import { CidrSet } from "@keelson/kit/cidr";
import { ordersService } from "./app.ts";
// @ts-types="./baked.d.ts"
import { savedList, trustedProxies } from "./.wrangler/baked.js";

const blacklist = CidrSet.fromBytes(Uint8Array.fromBase64(savedList));
const app: Hono = ordersService({ blacklist, trustedProxies }).app;

export default app;
