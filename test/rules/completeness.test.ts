import { excluding, map, refs, scenario, topic } from "../helpers.ts";

const on = (rule) => ({ ".ditagaterc.yaml": `rules: { ${rule}: warning }` });

scenario("conditions that share no value with an ancestor's hide an element from every filter", {
  "main.ditamap": map(refs("a.dita")),
  "a.dita": topic(
    "a",
    `<section platform="mac linux">
    <p platform="windows">Never.</p>⟨condition-overshadowed⟩
    <p platform="windows mac">On a Mac.</p>
    <p audience="staff">For staff.</p></section>`,
  ),
});

scenario(
  "conditions are not overshadowed where a filter of the run shows the element",
  {
    "main.ditamap": map(refs("a.dita")),
    "a.dita": topic("a", '<section platform="mac"><p platform="arm">Both.</p></section>'),
    "f.ditaval": excluding("platform", "windows"),
  },
  { filters: ["f.ditaval"] },
);

scenario("a topic that stands twice in the contents is reported, but not its copy", {
  ...on("topic-repeated"),
  "main.ditamap": map(`${refs("a.dita", "b.dita")}
    <topicref href="a.dita"/>⟨topic-repeated⟩
    <topicref href="b.dita" copy-to="c.dita"/>
    <keydef keys="b" href="b.dita"/>`),
  "a.dita": topic("a"),
  "b.dita": topic("b"),
});

scenario("the later of two topics with one id is reported", {
  ...on("topic-id-shared"),
  "main.ditamap": map(refs("a.dita", "b.dita", "a.dita")),
  "a.dita": topic("same"),
  "b.dita": topic("same").replace("<body>", "<body>⟨topic-id-shared⟩"),
});

scenario("a library's element is used by a conref, a key, a range, a use of its parent or a push", {
  ...on("reuse-unused"),
  "main.ditamap": map(`${refs("a.dita")}<keydef keys="lib" href="lib.dita"/>`),
  "a.dita": topic(
    "a",
    `<div><p id="own">Own.</p></div><p conref="lib.dita#lib/direct"/><p conkeyref="lib/keyed"/>
    <p conref="lib.dita#lib/first" conrefend="lib.dita#lib/last"/>`,
  ),
  "lib.dita": topic(
    "lib",
    `<p id="direct">A <ph id="inner">word</ph>.</p><p id="keyed">K.</p>
    <p id="first">1</p><p id="middle">2</p><p id="last">3</p>
    <p id="idle">An <ph id="idle-too">idle</ph> one.</p>⟨reuse-unused⟩
    <div id="pusher"><p conaction="mark" conref="a.dita#a/own"/><p conaction="pushafter">More.</p></div>`,
  ),
});

scenario("values that a set often nests are meant to be kept together", {
  "main.ditamap": map(refs("a.dita")),
  "a.dita": topic("a", `<section product="base">${'<p product="pro">More.</p>'.repeat(11)}</section>`),
});
