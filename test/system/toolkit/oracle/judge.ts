// Holds what DITA-OT wrote to what the writer meant.

/** How the copy that came out differs from the one that was meant. */
function differences({ topic, words }, found) {
  const kept = words.map(({ word }) => word);
  const lost = words
    .filter(({ word, times = 1 }) => found.words.filter((each) => each === word).length < times)
    .map(({ word }) => word);
  const leaked = topic.words
    .map(({ word }) => word)
    .filter((word) => !kept.includes(word) && found.words.includes(word));
  return [
    ...lost.map((what) => ({ effect: "loses", what })),
    ...leaked.map((what) => ({ effect: "leaks", what })),
  ];
}

/** A link must reach its topic, and the copy of its own branch if that has one. */
function* strayLinks(copy, found, copies) {
  for (const { word, to } of copy.words) {
    const link = to && found.links.find(({ text }) => text === word);
    if (link === undefined && to && found.words.includes(word))
      yield { effect: "dead-link", what: `${word} is no link` };
    if (!link?.leadsTo || to.isCut) continue;
    const own = copies.filter(
      ({ topic, excluded }) => topic === to && excluded.join() === copy.excluded.join(),
    );
    const isRight =
      link.leadsTo.title === to.title &&
      (own.length === 0 ||
        copy.excluded.length === 1 ||
        own.some((each) => differences(each, link.leadsTo).length === 0));
    if (!isRight) yield { effect: "dead-link", what: `${word} leads to another copy` };
  }
  for (const to of copy.topic.related)
    if (
      to !== copy.topic &&
      !to.isCut &&
      copies.some(({ topic }) => topic === to) &&
      !found.links.some(({ leadsTo }) => leadsTo?.title === to.title)
    )
      yield { effect: "loses", what: `the related link from ${copy.topic.name} to ${to.name}` };
}

export function judge({ copies: all, forbidden }, { hasStopped, contents, faults, text }, transtype) {
  if (hasStopped) return faults;
  const copies = all.filter(({ isUnprinted }) => transtype !== "pdf" || !isUnprinted);
  const inCopies = copies
    .filter(({ topic }) => !topic.isCut)
    .flatMap((copy) => {
      const [found] = contents
        .filter(({ title }) => title === copy.topic.title)
        .toSorted((a, b) => differences(copy, a).length - differences(copy, b).length);
      const namesakes = copies.filter(({ topic }) => topic === copy.topic);
      if (!found) return [{ effect: "loses", what: copy.topic.title }];
      return [
        ...differences(copy, found),
        ...(namesakes.filter(({ excluded }) => excluded.join() === copy.excluded.join()).length > 1
          ? []
          : strayLinks(copy, found, copies)),
      ];
    });
  return [
    ...faults,
    ...inCopies,
    ...forbidden.filter((word) => text.includes(word)).map((what) => ({ effect: "leaks", what })),
  ];
}
