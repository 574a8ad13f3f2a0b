// Work is done once, and stands wherever the questions that it asked get the same answers.

/** Something that work may read. Answers are compared by identity. */
export class Question {
  answer: unknown = undefined;
  answeredAt = -1;
  notedIn = -1;

  constructor(readonly ask: () => unknown) {}
}

/** What a piece of work asked, in order, and what it was told. */
export interface Reading {
  readonly serial: number;
  readonly questions: Question[];
  readonly answers: unknown[];
  checkedAt: number;
  holds: boolean;
}

export interface Recorded<T> {
  value: T;
  reading: Reading;
}

const BLANK: Reading = { serial: -1, questions: [], answers: [], checkedAt: -1, holds: true };

export class Ledger {
  /** The reading of the work under way, if it is recorded. */
  open: Reading | undefined;
  private now = 0;
  private readings = 0;

  /** Without `isKept` no answer can change, so nothing is written down. */
  constructor(readonly isKept = true) {}

  /** From now on, any answer may be another. */
  advance(): void {
    this.now++;
  }

  note(question: Question): void {
    const { open } = this;
    if (!open || question.notedIn === open.serial) return;
    const answer = this.answerTo(question);
    question.notedIn = open.serial;
    open.questions.push(question);
    open.answers.push(answer);
  }

  answerTo(question: Question): unknown {
    if (question.answeredAt === this.now) return question.answer;
    const answer = this.aside(question.ask);
    // The earlier of two equal strings is kept, since it is quicker to compare with itself.
    if (answer !== question.answer) question.answer = answer;
    question.answeredAt = this.now;
    return question.answer;
  }

  /** What `work` reads is no part of the reading under way. */
  aside<T>(work: () => T): T {
    const { open } = this;
    this.open = undefined;
    try {
      return work();
    } finally {
      this.open = open;
    }
  }

  record<T>(work: () => T): Recorded<T> {
    const outer = this.open;
    const reading = this.begin();
    try {
      return { value: work(), reading };
    } finally {
      this.open = outer;
    }
  }

  /** What other code asks meanwhile is recorded too, which can only cause the work to be done again. */
  async recordAsync<T>(work: () => Promise<T>): Promise<Recorded<T>> {
    const outer = this.open;
    const reading = this.begin();
    try {
      return { value: await work(), reading };
    } finally {
      this.open = outer;
    }
  }

  /** It stops at the first new answer, since the work might not have gone on to the rest. */
  holds(reading: Reading): boolean {
    if (reading.checkedAt === this.now) return reading.holds;
    const { questions, answers } = reading;
    let index = 0;
    while (index < questions.length && this.answerTo(questions[index] as Question) === answers[index])
      index++;
    reading.checkedAt = this.now;
    return (reading.holds = index === questions.length);
  }

  private begin(): Reading {
    if (!this.isKept) return BLANK;
    return (this.open = {
      serial: this.readings++,
      questions: [],
      answers: [],
      checkedAt: this.now,
      holds: true,
    });
  }
}

/** For a single run, during which the files count as unchanging. */
export const UNKEPT: Ledger = new Ledger(false);

/** One question for each subject. Returns what notes it. */
export function asker<S>(ledger: Ledger, answer: (subject: S) => unknown): (subject: S) => void {
  const questions = new Map<S, Question>();
  const questionAbout = (subject: S): Question => {
    const question = new Question(() => answer(subject));
    questions.set(subject, question);
    return question;
  };
  return (subject) => {
    if (ledger.open) ledger.note(questions.get(subject) ?? questionAbout(subject));
  };
}
