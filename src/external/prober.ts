import { setTimeout as sleep } from "node:timers/promises";
import type { ExternalSettings } from "../config/settings.js";
import { getOrCreate } from "../support/collections.js";
import { causeOf, errorCode } from "../support/errors.js";
import { type ProbeResponse, type Method, RequestRefusedError, request } from "./request.js";

export interface ProbeResult {
  state: "sound" | "broken" | "unverified";
  reason: string;
}

const MOST_REDIRECTS = 10;
const MOST_REQUESTS = 32;
const LONGEST_WAIT_MS = 60_000;
const FIRST_BACKOFF_MS = 250;
const WORTH_RETRYING = [408, 429, 500, 502, 503, 504];

class Semaphore {
  private readonly waiting: (() => void)[] = [];

  constructor(private free: number) {}

  async run<T>(work: () => Promise<T>): Promise<T> {
    if (this.free > 0) this.free--;
    else await new Promise<void>((resolve) => this.waiting.push(resolve));
    try {
      return await work();
    } finally {
      const next = this.waiting.shift();
      if (next) next();
      else this.free++;
    }
  }
}

/** `Retry-After` is a number of seconds or a date. */
function retryAfterMs({ retryAfter }: ProbeResponse): number | undefined {
  if (retryAfter === undefined) return undefined;
  const wait = /^\d+$/.test(retryAfter) ? Number(retryAfter) * 1000 : Date.parse(retryAfter) - Date.now();
  return Number.isNaN(wait) ? undefined : Math.max(0, wait);
}

function stateOf(status: number): ProbeResult["state"] {
  if (status >= 200 && status < 300) return "sound";
  return status === 404 || status === 410 ? "broken" : "unverified";
}

/** Finds out whether URLs work. It limits the requests to each host, and obeys `Retry-After`. */
export class Prober {
  private readonly all = new Semaphore(MOST_REQUESTS);
  private readonly hosts = new Map<string, { semaphore: Semaphore; pausedUntil: number }>();
  private readonly responses = new Map<string, Promise<ProbeResponse>>();

  constructor(private readonly settings: ExternalSettings) {}

  /** Many servers mishandle HEAD, so a URL that fails after a redirect is followed again with GET alone. */
  async probe(href: string): Promise<ProbeResult> {
    const first = await this.follow(href, "HEAD");
    return first.state === "sound" || first.hops === 0 ? first : this.follow(href, "GET");
  }

  private async follow(href: string, method: Method): Promise<ProbeResult & { hops: number }> {
    let hops = 0;
    try {
      for (let url = new URL(href); hops <= MOST_REDIRECTS; hops++) {
        url.hash = "";
        const { status, location } = await getOrCreate(this.responses, `${method} ${url.href}`, () =>
          this.requestWithRetries(url, method),
        );
        const reason = `the server answers ${status}${hops > 0 ? " after a redirect" : ""}`;
        if (status < 300 || status >= 400 || !location) return { state: stateOf(status), reason, hops };
        url = new URL(location, url);
      }
      return { state: "unverified", reason: `it redirects more than ${MOST_REDIRECTS} times`, hops };
    } catch (error) {
      const code = errorCode(error);
      return { state: "unverified", reason: code ? `the request failed (${code})` : causeOf(error), hops };
    }
  }

  private async requestWithRetries(url: URL, first: Method): Promise<ProbeResponse> {
    const host = getOrCreate(this.hosts, url.host, () => ({
      semaphore: new Semaphore(this.settings.perHost),
      pausedUntil: 0,
    }));
    const send = (method: Method): Promise<ProbeResponse> =>
      host.semaphore.run(async () => {
        while (host.pausedUntil > Date.now()) await sleep(host.pausedUntil - Date.now());
        return this.all.run(() => request(url, method, this.settings));
      });
    // A response to HEAD is trusted only if it is a success, a redirect or a request to wait. Otherwise GET is sent.
    const attempt = async (): Promise<ProbeResponse> => {
      if (first === "GET") return send(first);
      const head = await send("HEAD").catch((error: unknown) => {
        if (error instanceof RequestRefusedError) throw error;
        return undefined;
      });
      return head && (head.status < 400 || head.status === 429 || head.retryAfter !== undefined)
        ? head
        : send("GET");
    };
    for (let tries = 0; ; tries++) {
      const isLast = tries >= this.settings.retries;
      let wait = FIRST_BACKOFF_MS * 2 ** tries;
      try {
        const response = await attempt();
        wait = retryAfterMs(response) ?? wait;
        if (isLast || !WORTH_RETRYING.includes(response.status) || wait > LONGEST_WAIT_MS) return response;
        if (response.retryAfter !== undefined)
          host.pausedUntil = Math.max(host.pausedUntil, Date.now() + wait);
      } catch (error) {
        if (isLast || error instanceof RequestRefusedError || errorCode(error) === "ENOTFOUND") throw error;
      }
      await sleep(wait);
    }
  }
}
