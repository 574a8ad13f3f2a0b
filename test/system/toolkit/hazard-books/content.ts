import { book, FILTERED, inTopic, MARK, task, topic } from "./parts.ts";

export const BOOKS = [
  book(
    "steps-emptied",
    { ...FILTERED, "a.dita": task(`<steps>${MARK}\n<step audience="x"><cmd>c</cmd></step></steps>`) },
    { "a.dita": task('<steps audience="x"><step><cmd>c</cmd></step></steps>') },
    { transtype: "pdf" },
  ),
  book(
    "stepsection-with-one-step",
    { "a.dita": task(`<steps><stepsection>Kept1w</stepsection>${MARK}<step><cmd>c</cmd></step></steps>`) },
    { "a.dita": task("<context>Kept1w</context><steps><step><cmd>c</cmd></step></steps>") },
    { transtype: "pdf" },
  ),
  book(
    "footnote-in-footnote",
    inTopic(`<p>t<fn><p>Kept1w<fn>Kept2w</fn></p></fn></p>${MARK}`),
    inTopic("<p>t<fn>Kept1w. Kept2w</fn></p>"),
    { transtype: "pdf" },
  ),
  book(
    "footnote-uncalled",
    inTopic(`<p>Anchor<fn id="f">note</fn> stands here.</p>${MARK}`),
    inTopic("<p>Anchor<fn>note</fn></p>"),
    {
      shows: ({ text }) => !/Anchor(<a[^>]*><sup>|\s?)1/.test(text) && "blemish",
    },
  ),
  book("language-empty", inTopic(`<note xml:lang="">Kept1w</note>${MARK}`), inTopic("<note>Kept1w</note>")),

  book(
    "title-emptied",
    {
      ...FILTERED,
      "a.dita": topic("a").replace(/<title>.*?<\/title>/, `<title><ph audience="x">X</ph></title>${MARK}`),
    },
    inTopic(""),
    {
      shows: ({ contents }) => contents.length === 0 && "blemish",
    },
  ),
];
