/** Chinese and Japanese put no spaces between words, so each of their characters counts as one. */
const WORD = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}]|[\p{L}\p{N}]+/gu;

/** Whether two texts have more than half of their words in common, counting repeats. Two empty texts do. */
export function sharesMostWords(one: string, other: string): boolean {
  const wordsOf = (text: string): string[] => text.match(WORD) ?? [];
  const [first, second] = [wordsOf(one), wordsOf(other)];
  const left = new Map<string, number>();
  for (const word of first) left.set(word, (left.get(word) ?? 0) + 1);
  let shared = 0;
  for (const word of second) {
    const count = left.get(word) ?? 0;
    if (count > 0) shared++;
    left.set(word, count - 1);
  }
  return first.length + second.length === 0 || shared * 2 > Math.max(first.length, second.length);
}
