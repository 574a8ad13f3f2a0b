import type { getDocumentProxy } from "unpdf";
import type { Limits } from "../../config/settings.js";
import { causeOf, ContentError, DitagateError } from "../../support/errors.js";
import { readRegularFile } from "../../support/files.js";
import { isAbsoluteHref } from "../../support/paths.js";
import type { Progress } from "../comparison.js";
import { type OutputText, TextBuilder } from "../text/letters.js";
import { bitmapsIn, type Size } from "./bitmaps.js";

type Document = Awaited<ReturnType<typeof getDocumentProxy>>;
type Outline = Awaited<ReturnType<Document["getOutline"]>>;

/** FOP prints `#` for a character that its font lacks. Other formatters print a box that stands for no character. */
const NO_GLYPHS = /[#\0\ufffd]+/g;

/** What pdf.js tells of a link. */
interface Annotation {
  subtype?: string;
  dest?: unknown;
  url?: string | null;
  unsafeUrl?: string | undefined;
  overlaidText?: string;
}

export interface PdfLink {
  /** From 0. Absent for a bookmark. */
  page: number | undefined;
  label: string;
  /** For a link to a file: its relative address. */
  file?: string;
}

export interface PdfContent {
  text: OutputText;
  /** The most characters in a row that a font lacks. */
  longestGap: number;
  /** The links that reach no place in the PDF, and those that lead to a file beside it. */
  doubtfulLinks: PdfLink[];
  links: { inside: number; outside: number };
}

/** A PDF, read page by page. The reader is loaded only when the first one is opened. */
export class PdfFile {
  private constructor(
    private readonly file: string,
    private readonly document: Document,
    private readonly limits: Limits,
    /** The pixel sizes of its bitmaps. */
    readonly bitmaps: Size[],
  ) {}

  static open(file: string, limits: Limits): Promise<PdfFile> {
    return guarded(file, limits, async () => {
      const bytes = readRegularFile(file, limits.fileBytes);
      if (!bytes.subarray(0, 1024).includes("%PDF-"))
        throw new ContentError(bytes.length === 0 ? "it is empty" : "it is no PDF");
      if (!bytes.subarray(-2048).includes("%%EOF")) throw new ContentError("it is cut short");
      const bitmaps = bitmapsIn(bytes);
      const { getDocumentProxy: load } = await import("unpdf");
      // No picture is decoded, no font is loaded, and no code is evaluated.
      const options = {
        isEvalSupported: false,
        maxImageSize: 0,
        disableFontFace: true,
        useSystemFonts: false,
        verbosity: 0,
      };
      const data =
        bytes.byteLength === bytes.buffer.byteLength ? new Uint8Array(bytes.buffer) : new Uint8Array(bytes);
      return new PdfFile(file, await load(data, options), limits, bitmaps);
    });
  }

  async read(onProgress: Progress | undefined): Promise<PdfContent> {
    const { document, file, limits } = this;
    const builder = new TextBuilder();
    const content = { longestGap: 0, doubtfulLinks: [] as PdfLink[], links: { inside: 0, outside: 0 } };
    const addLink = async ({ dest, url, unsafeUrl }: Annotation, link: PdfLink): Promise<void> => {
      const isToFile = !url && unsafeUrl !== undefined && !isAbsoluteHref(unsafeUrl);
      content.links[!isToFile && (url ?? unsafeUrl) ? "outside" : "inside"]++;
      if (isToFile) content.doubtfulLinks.push({ ...link, file: unsafeUrl.replace(/[?#][^]*/, "") });
      else if (dest && !(await this.reaches(dest, link.page !== undefined))) content.doubtfulLinks.push(link);
    };
    for (let index = 0; index < document.numPages; index++) {
      onProgress?.(`Reading ${index} of ${document.numPages} pages`);
      await guarded(file, limits, async () => {
        const page = await document.getPage(index + 1);
        builder.startPage();
        const texts = (await page.getTextContent()).items.flatMap((item) => ("str" in item ? item.str : []));
        for (const text of texts) {
          builder.add(text);
          builder.endBlock();
        }
        for (const { length } of texts.join("").match(NO_GLYPHS) ?? [])
          content.longestGap = Math.max(content.longestGap, length);
        if (builder.length > limits.fileBytes)
          throw new ContentError(`its text is past the limit of ${limits.fileBytes} (limits.fileBytes)`);
        for (const annotation of (await page.getAnnotations()) as Annotation[])
          if (annotation.subtype === "Link")
            await addLink(annotation, { page: index, label: annotation.overlaidText ?? "" });
        page.cleanup();
      });
    }
    await guarded(file, limits, async () => {
      const bookmarks = [...(((await document.getOutline()) as Outline | null) ?? [])];
      // The list grows as bookmarks turn out to have others below them.
      for (const bookmark of bookmarks) {
        await addLink(bookmark, { page: undefined, label: bookmark.title });
        bookmarks.push(...(bookmark.items as Outline));
      }
    });
    return { ...content, text: builder.finish() };
  }

  /** The letters that some pages draw, with those outside the page's edges, which `read` does not give. */
  drawnText(first: number, last: number): Promise<OutputText> {
    return guarded(this.file, this.limits, async () => {
      supplyTransfer();
      const { OPS } = await (await import("unpdf")).getResolvedPDFJS();
      const builder = new TextBuilder();
      for (let index = first; index <= Math.min(last, this.document.numPages - 1); index++) {
        const page = await this.document.getPage(index + 1);
        const { fnArray, argsArray } = await page.getOperatorList({ annotationMode: 0 });
        builder.startPage();
        for (const [at, operator] of fnArray.entries()) {
          if (operator !== OPS.showText) continue;
          const [glyphs] = argsArray[at] as [({ unicode: string } | number | null)[]];
          builder.add(
            glyphs.map((glyph) => (glyph && typeof glyph === "object" ? glyph.unicode : "")).join(""),
          );
          builder.endBlock();
        }
        page.cleanup();
      }
      return builder.finish();
    });
  }

  close(): Promise<void> {
    return this.document.destroy();
  }

  private async reaches(destination: unknown, isOnPage: boolean): Promise<boolean> {
    const { document } = this;
    const explicit: unknown =
      typeof destination === "string" ? await document.getDestination(destination) : destination;
    if (!Array.isArray(explicit)) return false;
    const [page, view, left, top] = explicit as [
      number | { num: number; gen: number },
      { name?: string }?,
      number?,
      number?,
    ];
    const index = typeof page === "number" ? page : await document.getPageIndex(page).catch(() => -1);
    if (index < 0 || index >= document.numPages) return false;
    if (index > 0 || !isOnPage || typeof destination === "string" || view?.name !== "XYZ" || left !== 0)
      return true;
    // FOP writes a link that it cannot resolve as a jump to the top left corner of the first page.
    const { info } = (await document.getMetadata()) as { info: { Producer?: string } };
    const [, , , height = 0] = (await document.getPage(1)).view;
    return !info.Producer?.includes("FOP") || Math.abs((top ?? 0) - height) > 1;
  }
}

/** pdf.js needs this method to load a font for drawing, and Node 20 lacks it. */
function supplyTransfer(): void {
  if ("transferToFixedLength" in ArrayBuffer.prototype) return;
  Object.defineProperty(ArrayBuffer.prototype, "transferToFixedLength", {
    configurable: true,
    writable: true,
    value(this: ArrayBuffer, length: number = this.byteLength): ArrayBuffer {
      const copy = new Uint8Array(length);
      copy.set(new Uint8Array(this, 0, Math.min(length, this.byteLength)));
      return copy.buffer;
    },
  });
}

/** Runs one step of reading within the time limit, and turns what goes wrong into an error that names the file. */
async function guarded<T>(file: string, { parseSeconds }: Limits, step: () => Promise<T>): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<never>((_, reject) => {
    const message = `a part of it takes longer than the limit of ${parseSeconds} s (limits.parseSeconds)`;
    timer = setTimeout(() => reject(new ContentError(message)), parseSeconds * 1000);
  });
  try {
    return await Promise.race([step(), late]);
  } catch (error) {
    const isLocked = error instanceof Error && error.name === "PasswordException";
    const cause = isLocked ? "it is encrypted, and needs a password" : causeOf(error).replace(/\.$/, "");
    throw new DitagateError(`Cannot read the PDF ${file}: ${cause}.`);
  } finally {
    clearTimeout(timer);
  }
}
