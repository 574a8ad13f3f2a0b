import { BlockList, isIP } from "node:net";

/** `npm run` and `npx` pass npm's own proxy settings on, and those come first. */
function variable(name: string): string {
  const names = [`npm_config_${name}`, name].flatMap((each) => [each, each.toUpperCase()]);
  return names.map((each) => process.env[each]).find(Boolean) ?? "";
}

const bare = (host: string): string => host.toLowerCase().replace(/^\[|\]$|\.$/g, "");

function isInNetwork(address: string, network: string): boolean {
  const [start = "", bits] = network.split("/");
  const version = isIP(address);
  if (isIP(start) !== version || (bits !== undefined && !(Number(bits) <= (version === 4 ? 32 : 128))))
    return false;
  const [list, family] = [new BlockList(), version === 4 ? "ipv4" : "ipv6"] as const;
  if (bits === undefined || !/^\d+$/.test(bits)) list.addAddress(start, family);
  else list.addSubnet(start, Number(bits), family);
  return list.check(address, family);
}

/** Reads NO_PROXY as curl does: a name covers its subdomains, and a network its addresses. A port or a leading `*` may be added. */
function isExempt(url: URL): boolean {
  const host = bare(url.hostname);
  const port = url.port || (url.protocol === "https:" ? "443" : "80");
  return variable("no_proxy")
    .split(/[\s,]+/)
    .some((entry) => {
      const [, named = entry, only = port] = /^(\[.*\]|[^:]*):(\d+)$/.exec(entry) ?? [];
      const name = bare(named).replace(/^\*?\./, "");
      if (only !== port || name === "") return false;
      return (
        name === "*" || (isIP(host) ? isInNetwork(host, name) : host === name || host.endsWith(`.${name}`))
      );
    });
}

/** The proxy for a URL, if the environment names one. Without a scheme it is an http proxy. */
export function proxyFor(url: URL): string | undefined {
  const proxy =
    variable(`${url.protocol.slice(0, -1)}_proxy`) ||
    (process.env.npm_config_proxy ?? "") ||
    variable("all_proxy");
  if (!proxy || isExempt(url)) return undefined;
  return proxy.includes("://") ? proxy : `http://${proxy}`;
}
