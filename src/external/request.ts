import type Dns from "node:dns/promises";
import type Http from "node:http";
import { isIP, type LookupFunction } from "node:net";
import type Https from "node:https";
import type Tls from "node:tls";
import type * as HttpProxy from "http-proxy-agent";
import type * as HttpsProxy from "https-proxy-agent";
import type { ExternalSettings } from "../config/settings.js";
import { lazyRequire } from "../support/lazy.js";
import { VERSION } from "../support/version.js";
import { isPrivateAddress } from "./private-addresses.js";
import { proxyFor } from "./proxy.js";

const dns = lazyRequire("node:dns/promises") as () => typeof Dns;
const http = lazyRequire("node:http") as () => typeof Http;
const https = lazyRequire("node:https") as () => typeof Https;
const tls = lazyRequire("node:tls") as () => typeof Tls;
const httpProxy = lazyRequire("http-proxy-agent") as () => typeof HttpProxy;
const httpsProxy = lazyRequire("https-proxy-agent") as () => typeof HttpsProxy;

/** Some sites answer 404 unless they are asked for a page, as a browser asks. */
const ACCEPT = "text/html,application/xhtml+xml,*/*;q=0.8";

export type Method = "HEAD" | "GET";

export interface ProbeResponse {
  status: number;
  location: string | undefined;
  retryAfter: string | undefined;
}

/** The URL was not requested, and trying again would change nothing. */
export class RequestRefusedError extends Error {}

function mayBePrivate({ hostname, host }: URL, { allowPrivate }: ExternalSettings): boolean {
  return typeof allowPrivate === "boolean"
    ? allowPrivate
    : allowPrivate.includes(hostname) || allowPrivate.includes(host);
}

/** Looks the host up once. The connection then uses the addresses that were checked, which prevents DNS rebinding. */
async function checkedLookup(
  url: URL,
  settings: ExternalSettings,
  isProxied: boolean,
): Promise<LookupFunction | undefined> {
  if (mayBePrivate(url, settings)) return undefined;
  const host = url.hostname.replace(/^\[|\]$/g, "");
  const refusal = new RequestRefusedError(
    `${url.host} is a private address, which external.allowPrivate does not allow`,
  );
  if (isIP(host) ? isPrivateAddress(host) : /(^|\.)localhost\.?$/.test(host)) throw refusal;
  // Behind a proxy, names often resolve only there.
  const addresses = await dns()
    .lookup(host, { all: true })
    .catch((error: unknown) => {
      if (isProxied) return [];
      throw error;
    });
  if (addresses.some(({ address }) => isPrivateAddress(address))) throw refusal;
  const [first] = addresses;
  if (isProxied || !first) return undefined;
  return (_name, options, answer) => {
    if (options.all) answer(null, addresses);
    else answer(null, first.address, first.family);
  };
}

/** Node gives a header's bytes as Latin-1 characters, which `URL` would encode a second time. */
function escapeBytes(header: string): string {
  return header.replace(/[\u0080-\u00ff]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`);
}

/** One request, without redirects. The body is never read. */
export async function request(url: URL, method: Method, settings: ExternalSettings): Promise<ProbeResponse> {
  if (url.protocol !== "http:" && url.protocol !== "https:")
    throw new RequestRefusedError(`it redirects to a ${url.protocol} address`);
  const isSecure = url.protocol === "https:";
  const signal = AbortSignal.timeout(settings.timeoutSeconds * 1000);
  const proxy = proxyFor(url);
  const lookup = await checkedLookup(url, settings, proxy !== undefined);
  const agent = proxy
    ? new (isSecure ? httpsProxy().HttpsProxyAgent : httpProxy().HttpProxyAgent)(proxy, { signal })
    : false;
  const headers = { "user-agent": `ditagate/${VERSION}`, accept: ACCEPT };
  // Inside a tunnel, Node would check the certificate of an IP address against the name "localhost".
  const checkServerIdentity: typeof Tls.checkServerIdentity = (_name, certificate) =>
    tls().checkServerIdentity(url.hostname.replace(/^\[|\]$/g, ""), certificate);
  const options = { method, headers, agent, signal, checkServerIdentity, ...(lookup && { lookup }) };
  return new Promise((resolve, reject) => {
    const fail = (error: Error): void =>
      reject(signal.aborted ? new Error(`no answer in ${settings.timeoutSeconds} s`) : error);
    (isSecure ? https() : http())
      .request(url, options, (response) => {
        const { location, "retry-after": retryAfter } = response.headers;
        resolve({
          status: response.statusCode ?? 0,
          location: location && escapeBytes(location),
          retryAfter,
        });
        response.destroy();
      })
      // The agent would replay a refusal of the tunnel as if it were the site's answer.
      .on("proxyConnect", ({ statusCode }: { statusCode: number }) => {
        if (statusCode !== 200)
          reject(new RequestRefusedError(`the proxy answers ${statusCode}, and lets no request through`));
      })
      .on("error", fail)
      .end();
  });
}
