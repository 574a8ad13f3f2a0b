// The report is public, so its types may import nothing that needs the types of Node.

export interface Counts {
  topics: number;
  /** Titles, paragraphs, cells, lines of code and the like. */
  passages: number;
  pictures: number;
  links: number;
}
