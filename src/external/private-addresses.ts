import { BlockList, isIP } from "node:net";

const PRIVATE_RANGES = [
  "0.0.0.0/8",
  "10.0.0.0/8",
  "100.64.0.0/10",
  "127.0.0.0/8",
  "169.254.0.0/16",
  "172.16.0.0/12",
  "192.0.0.0/24",
  "192.168.0.0/16",
  "198.18.0.0/15",
  "224.0.0.0/3",
  // Addresses in the next three ranges embed an IPv4 address, which may be a private one. BlockList unwraps ::ffff:0:0/96 itself.
  "::/96",
  "64:ff9b:1::/48",
  "2002::/16",
  "fc00::/7",
  "fe80::/9",
  "ff00::/8",
];

const privateRanges = new BlockList();
for (const range of PRIVATE_RANGES) {
  const [network = "", bits] = range.split("/");
  privateRanges.addSubnet(network, Number(bits), isIP(network) === 6 ? "ipv6" : "ipv4");
  if (isIP(network) === 4) privateRanges.addSubnet(`64:ff9b::${network}`, 96 + Number(bits), "ipv6");
}

/** Loopback, private, link-local and the other ranges that are not the public web. */
export function isPrivateAddress(address: string): boolean {
  return privateRanges.check(address, isIP(address) === 6 ? "ipv6" : "ipv4");
}
