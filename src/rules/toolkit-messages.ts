import { tokensOf } from "../support/words.js";

/** Messages of DITA-OT 4.4 that content can cause. Those about parameters, plugins and stylesheets are left out. */
export interface ToolkitMessage {
  ids: string[];
  cause: string;
  /** Rule ids. Empty where nothing foresees it. */
  rules: string[];
  hazard?: string | undefined;
}

const ROWS: [ids: string, cause: string, rules?: string, hazard?: string][] = [
  ["DOTA067W DOTA068W PDFX011E", "An index reference is beside terms of a lower level.", "index-invalid"],
  ["DOTA013F DOTJ071E", "A DITAVAL file is not there.", "file-missing"],
  ["DOTJ007E DOTJ007I DOTJ007W", "A DITAVAL file has two rules for one value."],
  ["DOTJ009E", "Two files get one name in the output.", "output-clash"],
  [
    "DOTJ012F DOTJ013E DOTJ034F DOTJ078F DOTJ079E",
    "A file is missing, malformed or invalid.",
    "file-missing xml-malformed grammar-invalid grammar-unresolved",
  ],
  ["DOTJ014W", "An index term is empty."],
  [
    "DOTJ021E DOTJ021W",
    "A topic gives no output, since the filter removes its root or it names no grammar.",
    "target-filtered grammar-unresolved",
  ],
  [
    "DOTJ022F",
    "The filter removes the root map, or it names no grammar.",
    "deliverable-empty grammar-unresolved",
  ],
  ["DOTJ023E", "An image is not there.", "file-missing"],
  [
    "DOTJ028E DOTJ061E DOTX006E",
    "A link to a map, or to a file that is not DITA, has no format.",
    "format-missing",
  ],
  ["DOTJ029I", "A root element has no domains attribute."],
  [
    "DOTJ030I DOTJ038E DOTJ070I DOTX074W",
    "An element has no class that DITA-OT knows.",
    "vocabulary-unknown element-unknown",
  ],
  ["DOTJ031I", "No rule of the DITAVAL file names a condition's value."],
  ["DOTJ033E", "A chunked topicref leads to no topic.", "file-missing fragment-missing"],
  ["DOTJ035F DOTJ036W", "A file lies above the root map's folder.", "outside-map-folder"],
  [
    "DOTJ039E DOTJ040E DOTJ042E DOTJ044W DOTJ068E",
    "A push lacks its mark or its target, or two replace one element.",
    "conref-invalid",
  ],
  ["DOTJ041E DOTX014E DOTX015E", "A conref's address lacks an id.", "fragment-missing conref-invalid"],
  ["DOTJ043W", "The target of a push is not there.", "fragment-missing"],
  ["DOTJ045I", "One map defines a key twice.", "key-duplicate"],
  ["DOTJ046E DOTJ047I DOTJ048I", "A key is not defined.", "key-undefined key-fallback"],
  ["DOTJ049W", "The subject scheme does not allow a value.", "value-uncontrolled"],
  ["DOTJ050W", "An index reference names no term.", "index-invalid"],
  ["DOTJ051E", "Included code is not there.", "file-missing"],
  ["DOTJ052E", "A coderef names an unknown encoding."],
  ["DOTJ053W", "The input file has an extension that is not DITA's."],
  ["DOTJ054E", "An address is no valid URI.", "uri-invalid"],
  ["DOTJ055E DOTJ056E DOTJ059E", "A key name, a language or a key scope's name is invalid.", "value-invalid"],
  ["DOTJ057E DOTX011W", "An id appears twice in one topic.", "duplicate-id"],
  ["DOTJ058E", "An attribute is written both in its specialized and in its general form."],
  ["DOTJ060W", "A conkeyref's key names no topic or map.", "conref-invalid"],
  ["DOTJ062E DOTJ082E PDFX012E", "A table's count is no number, or its cells do not fit.", "table-invalid"],
  [
    "DOTJ063E",
    "cols differs from the number of colspecs. It is reported where cells are lost.",
    "table-invalid",
  ],
  ["DOTJ064W DOTJ086W DOTJ087W", "Chunk values contradict each other, or are set where they do nothing."],
  ["DOTJ065I", "Two branches give a topic the same name.", "output-clash"],
  ["DOTJ066E DOTJ067E", "A topic has no id.", "grammar-invalid"],
  ["DOTJ069E DOTX013E DOTX053E", "Keys, conrefs or maps form a loop.", "reference-cycle"],
  [
    "DOTJ072E DOTJ073E DOTJ075W DOTJ076W",
    "A web or mail address has the wrong scope or format. Only a wrong scope is reported.",
    "scope-mismatch",
  ],
  ["DOTJ074W", "A DITAVAL prop names the attribute rev."],
  [
    "DOTJ077F",
    "A DITAVAL action is unknown. In the build's own filter this ends the run with status 2.",
    "xml-malformed",
  ],
  ["DOTJ081W", "A conref is empty."],
  ["DOTJ083E", "An address differs from its file in letter case.", "path-case-mismatch"],
  [
    "DOTJ084E",
    "Included code is not in the encoding that DITA-OT expects.",
    "toolkit-hazard",
    "code-not-utf8",
  ],
  [
    "DOTJ088E",
    "A parser or the formatter complains. The text after the id tells of what.",
    "xml-malformed grammar-invalid table-invalid value-invalid",
  ],
  ["DOTX001W DOTX052W DOTX067E", "DITA-OT has no generated words for a language."],
  [
    "DOTX002W DOTX003I DOTX004I DOTX005E DOTX007I DOTX050W",
    "Eclipse Help or HTML Help lacks a title, an id or a target.",
  ],
  [
    "DOTX008E DOTX008W DOTX031E DOTX056W PDFX005F",
    "A file that a link or topicref names is not there, or not in the book.",
    "file-missing target-filtered target-unpublished",
  ],
  [
    "DOTX009W DOTX020E DOTX021E DOTX022W DOTX023W DOTX024E DOTX025E DOTX026W DOTX027W",
    "A topicref has no title, and its target supplies none.",
    "link-text-missing",
  ],
  [
    "DOTX010E DOTX071E",
    "The target of a conref, or the end of its range, is not there.",
    "fragment-missing file-missing target-filtered conref-invalid",
  ],
  ["DOTX012W DOTX062I DOTX075W DOTX076E", "A conref joins documents of different domains or constraints."],
  ["DOTX016W", "A link to a topic inherits another format.", "format-mismatch"],
  [
    "DOTX017E DOTX028E DOTX044E PDFX004F",
    "A link or a topicref has an empty address, or none.",
    "link-empty",
  ],
  ["DOTX018I DOTX019W DOTX029I DOTX030W", "A link's type is not that of its target.", "type-mismatch"],
  [
    "DOTX032E DOTX033E DOTX034E DOTX035E DOTX036E",
    "A link has no text, and its target supplies none.",
    "link-text-missing fragment-missing",
  ],
  ["DOTX037W", "A topic's title comes out empty.", "link-empty toolkit-hazard", "title-emptied"],
  ["DOTX038I", "An object has a longdescref, which HTML output ignores."],
  ["DOTX039W DOTX040I", "A draft build shows a draft comment or required cleanup."],
  ["DOTX041W", "A section has two titles."],
  ["DOTX042I DOTX054W", "A flag cannot be shown, or two flags conflict."],
  ["DOTX043I", "A related link may be listed twice."],
  ["DOTX045W DOTX046W", "An area of an image map has no text, or an unknown shape."],
  ["DOTX047W", "An area of an image map has no coordinates.", "value-invalid"],
  ["DOTX049I", "A PDF leaves out a topicref to a file that is not DITA."],
  ["DOTX057W", "A link's target has no such id.", "fragment-missing"],
  [
    "DOTX058W DOTX060W DOTX061W",
    "An abbreviated form's key is no glossary entry, or a topicref names no topic.",
    "type-mismatch",
  ],
  [
    "DOTX063W DOTX073I",
    "A link leads to a topic that the book leaves out.",
    "target-unpublished target-filtered",
  ],
  ["DOTX064W DOTX065W", "A copy-to name is taken.", "output-clash"],
  [
    "DOTX068W",
    "Topicrefs are nested under a reference to a map.",
    "toolkit-hazard",
    "children-of-map-reference",
  ],
  ["DOTX072I", "A topicgroup has a navtitle, which is ignored."],
  ["DOTX077I", "Reuse repeats an id, which DITA-OT then changes."],
  [
    "INDX001I INDX002E INDX003E PDFJ001E PDFJ002E PDFJ003I",
    "An index term cannot be sorted in its language.",
  ],
  ["PDFX001W PDFX002W PDFX007W", "An index range has no start or no end, or starts twice.", "index-invalid"],
  ["PDFX003W", "An index range ends twice."],
  ["PDFX013F", "The formatter stopped.", "table-invalid image-unusable deliverable-empty toolkit-hazard"],
];

export const TOOLKIT_MESSAGES: readonly ToolkitMessage[] = ROWS.map(([ids, cause, rules, hazard]) => ({
  ids: tokensOf(ids),
  cause,
  rules: tokensOf(rules),
  hazard,
}));
