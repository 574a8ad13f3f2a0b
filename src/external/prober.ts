import { setTimeout as sleep } from "node:timers/promises";
import type { ExternalSettings } from "../config/settings.js";
import { getOrCreate } from "../support/collections.js";
import { causeOf, errorCode } from "../support/errors.js";
import { type Answer, type Method, Refusal, request } from "./request.js";

export interface Verdict {
  state: "sound" | "broken" | "unverified";
  reason: string;
}

const MOST_REDIRECTS = 10;
const MOST_REQUESTS = 32;
const LONGEST_WAIT_MS = 60_000;
const FIRST_BACKOFF_MS = 250;
const WORTH_RETRYING = [408, 429, 500, 502, 503, 504];

class Slots {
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
function askedWaitMs({ retryAfter }: Answer): number | undefined {
  if (retryAfter === undefined) return undefined;
  const wait = /^\d+$/.test(retryAfter) ? Number(retryAfter) * 1000 : Date.parse(retryAfter) - Date.now();
  return Number.isNaN(wait) ? undefined : Math.max(0, wait);
}

function stateOf(status: number): Verdict["state"] {
  if (status >= 200 && status < 300) return "sound";
  return status === 404 || status === 410 ? "broken" : "unverified";
}

/** Finds out whether web addresses work, politely. */
export class Prober {
  private readonly all = new Slots(MOST_REQUESTS);
  private readonly hosts = new Map<string, { slots: Slots; quietUntil: number }>();
  private readonly answers = new Map<string, Promise<Answer>>();

  constructor(private readonly settings: ExternalSettings) {}

  /** Many servers mishandle HEAD, so an address is broken only if GET finds it so all the way. */
  async probe(address: string): Promise<Verdict> {
    const { verdict, hops } = await this.follow(address, "HEAD");
    return verdict.state === "sound" || hops === 0 ? verdict : (await this.follow(address, "GET")).verdict;
  }

  private async follow(address: string, method: Method): Promise<{ verdict: Verdict; hops: number }> {
    let hops = 0;
    const ended = (state: Verdict["state"], reason: string): { verdict: Verdict; hops: number } => ({
      verdict: { state, reason },
      hops,
    });
    try {
      for (let url = new URL(address); hops <= MOST_REDIRECTS; hops++) {
        url.hash = "";
        const next = url;
        const { status, location } = await getOrCreate(this.answers, `${method} ${url.href}`, () =>
          this.ask(next, method),
        );
        if (status < 300 || status >= 400 || !location)
          return ended(stateOf(status), `the server answers ${status}${hops > 0 ? " after a redirect" : ""}`);
        url = new URL(location, url);
      }
      return ended("unverified", `it redirects more than ${MOST_REDIRECTS} times`);
    } catch (error) {
      return ended(
        "unverified",
        errorCode(error) ? `the request failed (${errorCode(error) ?? ""})` : causeOf(error),
      );
    }
  }

  private async ask(url: URL, first: Method): Promise<Answer> {
    const host = getOrCreate(this.hosts, url.host, () => ({
      slots: new Slots(this.settings.perHost),
      quietUntil: 0,
    }));
    const send = (method: Method): Promise<Answer> =>
      host.slots.run(async () => {
        while (host.quietUntil > Date.now()) await sleep(host.quietUntil - Date.now());
        return this.all.run(() => request(url, method, this.settings));
      });
    // Of HEAD, only a success, a redirect or a request to wait is believed.
    const attempt = async (): Promise<Answer> => {
      if (first === "GET") return send(first);
      const head = await send("HEAD").catch((error: unknown) => {
        if (error instanceof Refusal) throw error;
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
        const answer = await attempt();
        wait = askedWaitMs(answer) ?? wait;
        if (isLast || !WORTH_RETRYING.includes(answer.status) || wait > LONGEST_WAIT_MS) return answer;
        if (answer.retryAfter !== undefined) host.quietUntil = Math.max(host.quietUntil, Date.now() + wait);
      } catch (error) {
        if (isLast || error instanceof Refusal || errorCode(error) === "ENOTFOUND") throw error;
      }
      await sleep(wait);
    }
  }
}
