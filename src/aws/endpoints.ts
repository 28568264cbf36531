import { mustBe } from "../internal/mod.ts";
import type { AwsEnvironment } from "./credentials.ts";
import type { AwsOptions } from "./options.ts";

/** One of AWS's services, as its requests name it. */
export interface Api {
  /** Its name in messages. */
  readonly title: string;
  /** Its name in host names and signatures. */
  readonly id: string;
  /** Its name in the SDKs, and so in spans and in `AWS_ENDPOINT_URL_<NAME>`. */
  readonly sdkId: string;
  /** For a JSON service: what precedes the operation in `X-Amz-Target`, and the protocol's version. */
  readonly json?: { readonly target: string; readonly version: string };
}

/** Where a client's requests go. */
export interface Endpoint {
  /** The region that they are signed for. */
  readonly region: string;
  /** Without a last slash. */
  readonly url: string;
  /** Whether it is the user's, and not AWS's own. */
  readonly custom: boolean;
}

/** The start of a region's name, its domain, and its domain for IPv4 and IPv6 together. */
const PARTITIONS = [
  ["cn-", "amazonaws.com.cn", "api.amazonwebservices.com.cn"],
  ["eusc-", "amazonaws.eu", "api.amazonwebservices.eu"],
  ["us-iso-", "c2s.ic.gov", "api.aws.ic.gov"],
  ["us-isob-", "sc2s.sgov.gov", "api.aws.scloud"],
  ["eu-isoe-", "cloud.adc-e.uk", "api.cloud-aws.adc-e.uk"],
  ["us-isof-", "csp.hci.ic.gov", "api.aws.hci.ic.gov"],
  ["", "amazonaws.com", "api.aws"],
];

function hostOf({ id }: Api, region: string, fips: boolean, dualStack: boolean): string {
  const [, domain, dualDomain] = PARTITIONS.find(([start]) => region.startsWith(start))!;
  // In GovCloud the plain endpoints of these two are the FIPS ones.
  const plainIsFips = region.startsWith("us-gov-") && !dualStack &&
    (id === "dynamodb" || id === "ssm");
  const name = fips && !plainIsFips ? `${id}-fips` : id;
  if (!dualStack) return `${name}.${region}.${domain}`;
  if (id === "s3") return `${name}.dualstack.${region}.${domain}`;
  const plainIsDual = id === "secretsmanager" &&
    (fips ? domain === "amazonaws.com" : domain.startsWith("amazonaws.com"));
  return `${name}.${region}.${plainIsDual ? domain : dualDomain}`;
}

function customUrl(api: Api, { endpoint }: AwsOptions, env: AwsEnvironment): string | undefined {
  if (env.AWS_IGNORE_CONFIGURED_ENDPOINT_URLS !== "true") {
    const own = `AWS_ENDPOINT_URL_${api.sdkId.toUpperCase().replaceAll(" ", "_")}`;
    endpoint ??= env[own] || env.AWS_ENDPOINT_URL || undefined;
  }
  if (endpoint === undefined) return undefined;
  const url = URL.canParse(endpoint) ? new URL(endpoint) : undefined;
  if (url && /^https?:$/.test(url.protocol) && url.href === url.origin + url.pathname) {
    return url.href.replace(/\/$/, "");
  }
  throw new TypeError("endpoint must be an http or https URL with no password, query or fragment");
}

export function endpointOf(api: Api, options: AwsOptions, env: AwsEnvironment): Endpoint {
  const given = options.region ?? (env.AWS_REGION || env.AWS_DEFAULT_REGION);
  // It becomes part of a host name.
  if (typeof given !== "string" || !/^[a-z\d-]+$/.test(given)) {
    throw new TypeError(mustBe("region (or AWS_REGION)", 'a name such as "sa-east-1"', given));
  }
  const custom = customUrl(api, options, env);
  if (custom !== undefined) return { region: given, url: custom, custom: true };

  const region = given.replace(/^fips-|-fips$/, "");
  const fips = region !== given || env.AWS_USE_FIPS_ENDPOINT === "true";
  if (fips && api.id === "s3" && region.startsWith("cn-")) {
    throw new RangeError(`S3 has no FIPS endpoint in ${region}`);
  }
  const host = hostOf(api, region, fips, env.AWS_USE_DUALSTACK_ENDPOINT === "true");
  return { region, url: `https://${host}`, custom: false };
}
