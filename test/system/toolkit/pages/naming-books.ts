// One small book for each way in which DITA-OT names a page or an anchor.
import { excluding, map, PNG, refs, topic, TOPIC_DOCTYPE } from "../../../helpers.ts";

const inner = (id, rest = "") =>
  `<topic id="${id}"><title>${id}</title><body><p id="p">p</p></body>${rest}</topic>`;
const plain = (id) => topic(id, '<p id="p">p</p>');
const COMMON = {
  "a.dita": plain("ida"),
  "b.dita": plain("idb"),
  "c.dita": plain("c"),
  "sub/d.dita": plain("idd"),
  "twin.dita": plain("ida"),
  "keyed.dita": topic("keyed", '<p><keyword keyref="name"/></p>'),
  "sub/n.dita": topic("idn", '<p id="p">p</p>', inner("one", inner("deep")) + inner("two")),
  "same.dita": topic("same", '<p id="p">p</p>', inner("part")),
  "many.dita": `<!DOCTYPE dita PUBLIC "-//OASIS//DTD DITA Composite//EN" "ditabase.dtd">\n<dita>${inner("first")}${inner("second")}</dita>`,
  "x.ditaval": excluding("audience", "x"),
  "y.ditaval": excluding("audience", "y"),
  "dot.png": PNG,
};

const ref = (href, attributes = "", children = "") =>
  `<topicref href="${href}" ${attributes}>${children}</topicref>`;
const head = (attributes, children) =>
  `<topichead ${attributes}><topicmeta><navtitle>Heading</navtitle></topicmeta>${children}</topichead>`;
const branch = (name, meta = "") =>
  `<ditavalref href="${name}.ditaval"><ditavalmeta>${meta}</ditavalmeta></ditavalref>`;
const suffix = (text) => `<dvrResourceSuffix>${text}</dvrResourceSuffix>`;
const scope = (name, body) => `<topicgroup keyscope="${name}">${body}</topicgroup>`;
const NAME =
  '<keydef keys="name"><topicmeta><keywords><keyword>Name</keyword></keywords></topicmeta></keydef>';
const [A, B] = [refs("a.dita"), refs("b.dita")];
const book = (body, { attributes, params = {}, files } = {}) => ({
  files: { ...COMMON, "main.ditamap": map(body, attributes), ...files },
  params,
});
const PULL = '<topicref conref="lender.ditamap#part"/>';
const lending = (children) => ({ files: { "lender.ditamap": map(ref("c.dita", 'id="part"', children)) } });
const withBody = (body, files, params) =>
  book(refs("t.dita", "c.dita"), { files: { "t.dita": topic("t", body), ...files }, params });

/** A token that the new chunker lacks hands the whole map to the old one. */
const OLD = ref("c.dita", 'chunk="by-document"');
const chunked = (name, body, options) => ({
  [name]: book(body, options),
  [`${name}, old`]: book(body + OLD, options),
});
const COMBINE = 'chunk="to-content"';
const SPLIT = 'chunk="by-topic"';

const CHUNKS = {
  ...chunked("combine", ref("a.dita", COMBINE, B + refs("sub/n.dita", "many.dita"))),
  ...chunked("combine in a folder", ref("sub/d.dita", COMBINE, B)),
  ...chunked("combine a copy", ref("a.dita", `${COMBINE} copy-to="whole.dita"`, B)),
  ...chunked("combine a copied child", ref("a.dita", COMBINE, ref("b.dita", 'copy-to="copy.dita"'))),
  ...chunked("combine one id twice", ref("a.dita", COMBINE, refs("twin.dita"))),
  ...chunked("combine what also stands alone", ref("a.dita", COMBINE, B) + B),
  ...chunked("combine under what also stands alone", A + ref("a.dita", COMBINE, B)),
  ...chunked("combine twice", ref("a.dita", COMBINE, B) + ref("a.dita", COMBINE, refs("sub/d.dita"))),
  ...chunked("combine within combine", ref("a.dita", COMBINE, ref("b.dita", COMBINE, refs("sub/d.dita")))),
  ...chunked("combine a heading", head(COMBINE, A + B)),
  ...chunked("combine a heading with an id", head(`${COMBINE} id="part"`, A + B)),
  ...chunked("combine a heading with a copy-to", head(`${COMBINE} copy-to="part.dita"`, A + B)),
  ...chunked("combine a group", `<topicgroup ${COMBINE}>${A + B}</topicgroup>`),
  ...chunked("combine over a heading", ref("a.dita", COMBINE, head("", B))),
  ...chunked("combine the map", A + B, { attributes: COMBINE }),
  ...chunked("combine by parameter", A + B, { params: { "root-chunk-override": "to-content" } }),
  ...chunked("combine a submap", `<mapref href="sub/m.ditamap"/>${A}`, {
    files: { "sub/m.ditamap": map(refs("d.dita", "n.dita"), COMBINE) },
  }),
  ...chunked("combine a map reference", `<mapref href="sub/m.ditamap" ${COMBINE}/>${A}`, {
    files: { "sub/m.ditamap": map(ref("d.dita", "", refs("n.dita"))) },
  }),
  ...chunked(
    "combine by key",
    `<keydef keys="k" href="a.dita"/><topicref keyref="k" ${COMBINE}>${B}</topicref>`,
  ),
  ...chunked("combine a branch", ref("a.dita", COMBINE, branch("x", suffix("-x")) + B)),
  ...chunked("combine a nested topic", ref("a.dita", COMBINE, refs("sub/n.dita#one"))),
  ...chunked("split", ref("sub/n.dita", SPLIT, A)),
  ...chunked("split what is named after its id", ref("same.dita", SPLIT)),
  ...chunked("split a composite", ref("many.dita", SPLIT)),
  ...chunked("split a copy", ref("sub/n.dita", `${SPLIT} copy-to="copy.dita"`)),
  ...chunked("split what also stands whole", refs("sub/n.dita") + ref("sub/n.dita", SPLIT)),
  ...chunked("split at a fragment", ref("sub/n.dita#one", SPLIT)),
  ...chunked("split the map", refs("sub/n.dita", "a.dita", "same.dita"), { attributes: SPLIT }),
  ...chunked("split beside combine", ref("sub/n.dita", SPLIT) + ref("a.dita", COMBINE, B)),
  "split within combine": book(ref("a.dita", COMBINE, ref("sub/n.dita", SPLIT))),
  "select a topic": book(ref("sub/n.dita#one", 'chunk="to-content select-topic"')),
  "select a branch": book(ref("sub/n.dita#one", 'chunk="to-content select-branch"', A)),
  "select a copy": book(ref("sub/n.dita#one", 'chunk="to-content select-branch" copy-to="copy.dita"')),
  "select the first topic": book(ref("sub/n.dita", 'chunk="to-content select-topic"')),
  "select inside combine": book(ref("a.dita", COMBINE, ref("sub/n.dita#one", 'chunk="select-topic"'))),
  "select and split": book(ref("sub/n.dita#one", 'chunk="by-topic select-branch"')),
  "select alone": book(ref("sub/n.dita#one", 'chunk="select-topic"')),
};

function above(what, entries, body = "") {
  const files = {
    "t.dita": topic("t", body),
    "../up.dita": plain("up"),
    "../up.ditamap": map(NAME),
    "../up.ditaval": COMMON["x.ditaval"],
    "../up.txt": "code",
    "../up.png": PNG,
  };
  return {
    [`${what} above the map`]: book(refs("t.dita") + entries, { files }),
    [`${what} above the map, shifted`]: book(refs("t.dita") + entries, {
      files,
      params: { "generate.copy.outer": "3" },
    }),
  };
}

const COPIES = {
  "a fragment": book(refs("sub/n.dita#one", "many.dita")),
  "a copy": book(ref("a.dita", 'copy-to="sub/copy.dita"')),
  "a copy and its source": book(A + ref("a.dita", 'copy-to="copy.dita"')),
  "a copy by key": book('<keydef keys="k" href="a.dita"/><topicref keyref="k" copy-to="copy.dita"/>'),
  "a copy in a submap": book('<mapref href="sub/m.ditamap"/>', {
    files: { "sub/m.ditamap": map(ref("d.dita", 'copy-to="copy.dita"')) },
  }),
  "a topic twice": book(A + B + A),
  "a topic twice, made unique": book(A + B + A + A, { params: { "force-unique": "true" } }),
  "a branch": book(ref("a.dita", "", branch("x") + B)),
  "a renamed branch": book(
    ref(
      "a.dita",
      "",
      branch("x", `<dvrResourcePrefix>x-</dvrResourcePrefix>${suffix("-x")}`) + refs("sub/d.dita"),
    ),
  ),
  "a renamed branch with a copy": book(
    ref("a.dita", "", branch("x", suffix("-x")) + ref("b.dita", 'copy-to="copy.dita"')),
  ),
  "a renamed branch with a key": book(
    `<keydef keys="k" href="b.dita"/>${ref("a.dita", "", `${branch("x", suffix("-x"))}<topicref keyref="k"/>`)}`,
  ),
  "a renamed branch with a conref": book(ref("a.dita", "", branch("x", suffix("-x")) + PULL), lending(B)),
  "a renamed branch with a conref to its own map": book(
    ref("a.dita", "", `${branch("x", suffix("-x"))}<topicref conref="#part"/>`) +
      ref("c.dita", 'id="part"', B),
  ),
  "a conref to a renamed branch": book(A + PULL, lending(branch("x", suffix("-x")) + B)),
  "a resource that links to another by key": book(
    `${A}<keydef keys="t" href="t.dita"/><keydef keys="k" href="b.dita"/>`,
    { files: { "t.dita": topic("t", '<p><xref keyref="k"/></p>') } },
  ),
  "two renamed branches": book(ref("a.dita", "", branch("x", suffix("-x")) + branch("y", suffix("-y")) + B)),
  "two branches": book(ref("a.dita", "", branch("x") + branch("y") + B)),
  "a branch and no branch": book(ref("a.dita", "", branch("x")) + A),
  "a branch in a branch": book(
    ref("a.dita", "", branch("x", suffix("-x")) + ref("b.dita", "", branch("y", suffix("-y")))),
  ),
  "two scopes": book(
    scope("s", NAME + refs("keyed.dita", "a.dita")) + scope("t", NAME + refs("keyed.dita", "a.dita")),
  ),
  "a scope and the root": book(scope("s", refs("keyed.dita")) + NAME + refs("keyed.dita")),
  "the root and two scopes": book(
    NAME + refs("keyed.dita") + scope("s", refs("keyed.dita")) + scope("t", refs("keyed.dita")),
  ),
  "a scope and a key": book(
    `${NAME}<keydef keys="k" href="keyed.dita"/>${scope("s", '<topicref keyref="k"/>')}`,
  ),
  "a scope and a resource": book(
    `${NAME}<keydef keys="k" href="keyed.dita"/>${scope("s", refs("keyed.dita"))}`,
  ),
  "two scopes and a copy": book(
    NAME + scope("s", refs("keyed.dita")) + scope("t", ref("keyed.dita", 'copy-to="copy.dita"')),
  ),
  "not in the contents": book(
    `${ref("a.dita", 'toc="no"')}${ref("b.dita", 'processing-role="resource-only"')}${ref("c.dita", 'print="printonly"')}`,
  ),
  "a relationship table": book(
    `${A}<reltable><relrow><relcell>${A}</relcell><relcell>${B}</relcell></relrow></reltable>`,
  ),
  "only linked": withBody('<p><xref href="a.dita"/></p>'),
  "only linked, and only topics in the map": withBody(
    '<p><xref href="a.dita"/></p>',
    {},
    { "onlytopic.in.map": "true" },
  ),
  "only reused": withBody('<p conref="a.dita#ida/p"/>'),
  "a page of HTML": book(A + ref("h.html", 'format="html"'), { files: { "h.html": "<p>Page</p>" } }),
  "other names": book(refs("a.b.xml", "two%20words.dita"), {
    files: { "a.b.xml": plain("a"), "two words.dita": plain("b") },
  }),
  "another extension": book(A, {
    params: { "args.outext": ".htm", "args.html5.toc": "toc", "args.xhtml.toc": "toc" },
  }),
  "a scope of two names": book(NAME + scope("s t", refs("keyed.dita"))),
  "a scope and a relationship table": book(
    `${NAME}${A}${scope("s", refs("keyed.dita"))}<reltable><relrow><relcell>${A}</relcell><relcell>${refs("keyed.dita")}</relcell></relrow></reltable>`,
  ),
  "branches with scopes": book(
    NAME +
      ref(
        "keyed.dita",
        'keyscope="s"',
        branch("x", `${suffix("-x")}<dvrKeyscopeSuffix>x</dvrKeyscopeSuffix>`) +
          branch("y", `${suffix("-y")}<dvrKeyscopeSuffix>y</dvrKeyscopeSuffix>`),
      ),
  ),
  ...above("a topic", refs("../up.dita")),
  ...above("a key", '<keydef keys="k" href="../up.dita"/>'),
  ...above("a submap", '<mapref href="../up.ditamap"/>'),
  ...above(
    "a peer map",
    '<mapref href="../up.ditamap" scope="peer" keyscope="up"/>',
    '<p><xref keyref="up.name">x</xref></p>',
  ),
  ...above("a peer topic", "", '<p><xref href="../up.dita" scope="peer">x</xref></p>'),
  ...above("a filter", ref("a.dita", "", '<ditavalref href="../up.ditaval"/>')),
  ...above("a code sample", "", '<codeblock><coderef href="../up.txt" format="txt"/></codeblock>'),
  ...above("a library", "", '<p conref="../up.dita#up/p"/>'),
  ...above("a picture", "", '<image href="../up.png"/>'),
};

const each = (names, write) => names.split(" ").map(write).join("");
const named = (name, content = "x", attributes = "") =>
  `<${name} id="${name}" ${attributes}>${content}</${name}>`;
const nest = (names, content = "x") =>
  names.split(" ").reduceRight((inside, name) => named(name, inside), content);
const typed = (type, body) =>
  `<!DOCTYPE ${type} PUBLIC "-//OASIS//DTD DITA ${type === "glossentry" ? "Glossary Entry" : type[0].toUpperCase() + type.slice(1)}//EN" "${type}.dtd">\n<${type} id="t">${body}</${type}>`;
const only = (text) => book(refs("t.dita", "c.dita"), { files: { "t.dita": text } });
const TITLE = "<title>T</title>";
const PHRASES =
  "ph b i u tt sup sub line-through overline keyword term q cite codeph filepath userinput systemoutput varname cmdname msgnum msgph option parmname apiname uicontrol wintitle synph xmlelement xmlatt markupname numcharref parameterentity textentity xmlnsname xmlpi indexterm data draft-comment required-cleanup foreign unknown fn";
const LIBRARY = {
  "lib.dita": topic(
    "lib",
    '<p id="one"><ph id="in-one">1</ph></p><p id="two"><ph id="in-two">2</ph></p><p id="three"><ph id="in-three">3</ph></p><div id="onward"><p id="mine" conref="#lib/one"/></div>',
  ),
};

const ANCHORS = {
  "the head of a topic": only(
    `${TOPIC_DOCTYPE}>\n<topic id="t">${named("title", named("ph"))}${named("titlealts", named("navtitle") + named("searchtitle"))}${named("shortdesc")}${named("prolog", named("author"))}${named("body", named("p"))}${named("related-links", named("linklist", named("link", named("linktext") + named("desc"), 'href="c.dita"') + named("linkinfo")) + named("linkpool", '<link id="pooled" href="c.dita#c/p"/>'))}</topic>`,
  ),
  "an abstract": only(
    `${TOPIC_DOCTYPE}>\n<topic id="t">${TITLE}${named("abstract", nest("shortdesc ph") + nest("p b"))}</topic>`,
  ),
  phrases: withBody(
    `<p>${each(PHRASES, (name) => named(name))}<ph>${named("text")}</ph>${named("tm", "x", 'tmtype="tm"')}${named("state", "", 'name="a" value="b"')}${named("xref", named("desc"), 'href="c.dita"')}${named("image", named("alt"), 'href="dot.png"')}${named("menucascade", "<uicontrol>x</uicontrol>")}</p>`,
  ),
  blocks: withBody(
    each("p note lq pre lines codeblock msgblock screen div", (name) => named(name)) +
      each("ul ol", (name) => named(name, `<li id="${name}-li">x</li>`)) +
      nest("sl sli") +
      named(
        "dl",
        named("dlhead", named("dthd") + named("ddhd")) + named("dlentry", named("dt") + named("dd")),
      ) +
      named("parml", named("plentry", named("pt") + named("pd"))) +
      named("fig", named("title") + named("desc") + named("figgroup", "<ph>x</ph>")) +
      named("object", named("param", "", 'name="a"')) +
      `<ul><li>${named("itemgroup")}</li></ul>${named("bodydiv")}` +
      named("section", '<title id="heading">x</title>' + named("sectiondiv")) +
      named("example"),
  ),
  tables: withBody(
    named(
      "table",
      named("title") +
        named("desc") +
        named(
          "tgroup",
          named("colspec", "") +
            named("thead", '<row id="top"><entry id="th">x</entry></row>') +
            nest("tbody row entry"),
          'cols="1"',
        ),
    ) + named("simpletable", named("sthead", '<stentry id="sth">x</stentry>') + nest("strow stentry")),
  ),
  "a task": only(
    typed(
      "task",
      TITLE +
        named(
          "taskbody",
          named("prereq") +
            named("context") +
            named(
              "steps",
              named("stepsection") +
                named(
                  "step",
                  named("cmd") +
                    each("info stepxmp tutorialinfo", (name) => named(name)) +
                    nest("choices choice") +
                    named("substeps", named("substep", "<cmd>x</cmd>")) +
                    named(
                      "choicetable",
                      named("chhead", named("choptionhd") + named("chdeschd")) +
                        named("chrow", named("choption") + named("chdesc")),
                    ) +
                    named("stepresult"),
                ) +
                "<step><cmd>x</cmd></step>",
            ) +
            each("result example postreq", (name) => named(name)),
        ),
    ),
  ),
  "a task of one step": only(typed("task", `${TITLE}<taskbody>${nest("steps step cmd")}</taskbody>`)),
  "a reference": only(
    typed(
      "reference",
      TITLE +
        named(
          "refbody",
          named("refsyn") +
            named(
              "properties",
              named(
                "prophead",
                each("proptypehd propvaluehd propdeschd", (name) => named(name)),
              ) + named("property", named("proptype") + named("propvalue") + named("propdesc")),
            ),
        ),
    ),
  ),
  "a glossary entry": only(
    typed(
      "glossentry",
      named("glossterm") +
        named("glossdef") +
        named("glossBody", named("glossUsage") + named("glossAlt", named("glossAcronym"))),
    ),
  ),
  "a footnote that is used": withBody(`<p>${named("fn")}<xref href="#t/fn" type="fn"/></p>`),
  drafts: withBody(
    `<p>${named("draft-comment", named("ph"))}${named("required-cleanup")}</p>`,
    {},
    { "args.draft": "yes" },
  ),
  "a conref": withBody('<p conref="lib.dita#lib/one"/><p id="own" conref="lib.dita#lib/two"/>', LIBRARY),
  "a conref twice": withBody('<p conref="lib.dita#lib/one"/><p conref="lib.dita#lib/one"/>', LIBRARY),
  "a conref in a conref": withBody('<div conref="lib.dita#lib/onward"/>', LIBRARY),
  "a range": withBody('<p id="own" conref="lib.dita#lib/one" conrefend="lib.dita#lib/three"/>', LIBRARY),
  "a reused topic": book(refs("t.dita"), {
    files: { "t.dita": `${TOPIC_DOCTYPE}>\n<topic id="t" conref="sub/n.dita#idn">${TITLE}</topic>` },
  }),
  "a push": book(A + B + ref("t.dita", 'processing-role="resource-only"'), {
    files: {
      "t.dita": topic(
        "t",
        '<p conaction="pushbefore" id="pushed"><ph id="in-pushed">x</ph></p><p conaction="mark" conref="a.dita#ida/p"/><p conaction="pushreplace" id="new" conref="b.dita#idb/p">x</p>',
      ),
    },
  }),
};

export const NAMING_BOOKS = { ...CHUNKS, ...COPIES, ...ANCHORS };
