import { readFileSync } from 'node:fs';
import type { Rows, Space } from '../test/support/stack.js';
import { peerFile } from './measure.js';

/** By question, pairs of a key and a value. */
export type Answers = Record<string, [string, string][]>;

export function toAnswers(rows: Rows): Answers {
  const answers: Answers = {};
  for (const { question, key, value } of rows)
    (answers[String(question)] ??= []).push([String(key), String(value)]);
  return answers;
}

export async function weirAnswers(space: Space): Promise<Answers> {
  return toAnswers(await space.query(readFileSync(peerFile('weir.sql'), 'utf8')));
}

/** Throws unless each of a peer's answers is weir's. Integers must be equal, and means agree to nine digits. */
export function requireAgreement(peer: string, theirs: Answers, ours: Answers): void {
  if (Object.keys(theirs).length === 0) throw new Error(`${peer} gave no answers.`);
  for (const [question, pairs] of Object.entries(theirs)) {
    const own = new Map(ours[question]);
    const agrees = ([key, value]: [string, string]): boolean =>
      question.includes('gas')
        ? Math.abs(Number(own.get(key)) / Number(value) - 1) < 1e-9
        : own.get(key) === value;
    if (pairs.length !== own.size || !pairs.every(agrees))
      throw new Error(
        `${peer} disagrees on ${question}: ${JSON.stringify(pairs.find((pair) => !agrees(pair)))}`,
      );
  }
}
