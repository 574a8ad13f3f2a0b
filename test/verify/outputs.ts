// Writes small outputs, as a build might.
import assert from "node:assert/strict";
import zlib from "node:zlib";
import { cli, excluding, makeSet } from "../helpers.ts";

export const page = (title, body) =>
  `<!DOCTYPE html><html><head><title>${title}</title></head><body><header>Kiln works</header><main><h1>${title}</h1>${body}</main></body></html>`;
export const contents = (...urls) => page("Map", urls.map((url) => `<a href="${url}">Read on</a>`).join(" "));

/** A grey picture of that size. */
export function png(width, height) {
  const chunk = (type, data) => {
    const body = Buffer.concat([Buffer.from(type), data]);
    const [length, sum] = [Buffer.alloc(4), Buffer.alloc(4)];
    length.writeUInt32BE(data.length);
    // gzip ends with the same checksum that PNG uses.
    sum.writeUInt32BE(zlib.gzipSync(body).subarray(-8).readUInt32LE());
    return Buffer.concat([length, body, sum]);
  };
  const header = Buffer.from([0, 0, 0, 0, 0, 0, 0, 0, 8, 0, 0, 0, 0]);
  header.writeUInt32BE(width, 0);
  header.writeUInt32BE(height, 4);
  return Buffer.concat([
    Buffer.from("89504e470d0a1a0a", "hex"),
    chunk("IHDR", header),
    chunk("IDAT", zlib.deflateSync(Buffer.alloc((width + 1) * height))),
    chunk("IEND", Buffer.alloc(0)),
  ]);
}

/**
 * A PDF with a list of lines for each page. A line is a text, `{ text, link }` with the entries of its link, or
 * `{ picture: [width, height] }`.
 */
export function pdf(pages, trailer = "") {
  const objects = ["<< /Type /Catalog /Pages 2 0 R >>", "", "<< /Producer (Apache FOP) >>"];
  const add = (object) => `${objects.push(object)} 0 R`;
  const stream = (entries, data) =>
    add(`<< ${entries} /Length ${data.length} >>\nstream\n${data}\nendstream`);
  const font = add("<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica >>");
  const kids = pages.map((lines) => {
    const [operators, links, pictures] = [[], [], []];
    lines.forEach((line, index) => {
      const { text = "", link, picture } = typeof line === "string" ? { text: line } : line;
      const y = 760 - 14 * index;
      operators.push(`BT /F 10 Tf 50 ${y} Td (${text}) Tj ET`);
      if (link) links.push(add(`<< /Subtype /Link /Rect [48 ${y - 2} 400 ${y + 10}] ${link} >>`));
      if (!picture) return;
      const entries = `/Subtype /Image /Width ${picture[0]} /Height ${picture[1]} /BitsPerComponent 8 /ColorSpace /DeviceGray`;
      pictures.push(`/I${index} ${stream(entries, "x".repeat(picture[0] * picture[1]))}`);
      operators.push(`q 10 0 0 10 50 ${y} cm /I${index} Do Q`);
    });
    const resources = `<< /Font << /F ${font} >> /XObject << ${pictures.join(" ")} >> >>`;
    return add(
      `<< /Type /Page /Parent 2 0 R /MediaBox [0 0 612 792] /Resources ${resources} /Contents ${stream("", operators.join("\n"))} /Annots [${links.join(" ")}] >>`,
    );
  });
  objects[1] = `<< /Type /Pages /Kids [${kids.join(" ")}] /Count ${kids.length} >>`;
  let text = "%PDF-1.4\n";
  const entries = objects.map((object, index) => {
    const entry = `${String(text.length).padStart(10, "0")} 00000 n \n`;
    text += `${index + 1} 0 obj\n${object}\nendobj\n`;
    return entry;
  });
  const size = objects.length + 1;
  return `${text}xref\n0 ${size}\n0000000000 65535 f \n${entries.join("")}trailer\n<< /Size ${size} /Root 1 0 R /Info 3 0 R ${trailer} >>\nstartxref\n${text.length}\n%%EOF\n`;
}

export const FILTER = { "f.ditaval": excluding("audience", "staff") };
export const VERIFY = ["verify", "main.ditamap", "--filter", "f.ditaval"];

export function verify(cwd, ...args) {
  const { status, stdout, stderr } = cli(cwd, [...args, "--format", "json"]);
  assert.notEqual(status, 2, stderr);
  const report = JSON.parse(stdout);
  assert.equal(status, report.summary.passed ? 0 : 1);
  return report;
}

/** Verifies `out`, and asserts that it has exactly the findings that `⟨rule⟩` marks in the source. */
export function expectVerified(files, ...args) {
  const expected = Object.entries(files).flatMap(([name, content]) =>
    String(content)
      .split("\n")
      .flatMap((line, index) =>
        [...line.matchAll(/⟨([a-z-]+)⟩/g)].map(([, rule]) => `${name}:${index + 1} ${rule}`),
      ),
  );
  const report = verify(makeSet({ ...FILTER, ...files }), ...VERIFY, "--built", "out", ...args);
  const found = report.findings.map(({ file, line, rule }) => `${file}:${line} ${rule}`);
  assert.deepEqual(found.sort(), expected.sort(), report.findings.map(({ message }) => message).join("\n"));
  return report;
}
