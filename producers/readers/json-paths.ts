// Members of nested JSON, by names such as `value.hex`.
import { columnKey } from '../../decode/layouts/columns.js';
import { children, type JsonText } from './json-scan.js';

export type Member = JsonText & { key: string };

/** How deep advice looks for a field. --map reaches any depth. */
const LISTED_DEPTH = 3;

export function isContainer({ text }: JsonText): boolean {
  return /^[[{]/.test(text);
}

export function withMember(object: string, key: string, json: string): string {
  return object.startsWith('{') ? `{${JSON.stringify(key)}:${json},${object.slice(1)}` : object;
}

/** Those with no text are left out. */
export function withMembers(object: string, members: Member[]): string {
  return members.reduce((whole, { key, text }) => (text ? withMember(whole, key, text) : whole), object);
}

export function memberNamed(members: Member[], name: string): Member | undefined {
  const key = columnKey(name);
  return (
    members.find((each) => each.key === name) ?? members.find((each) => key && columnKey(each.key) === key)
  );
}

/** The JSON at a path, in which a number picks an item of a list. A path that leads through a null gives null. */
export function valueAt(members: Member[], path: string): string | undefined {
  const [first, ...steps] = path.split('.');
  let member = memberNamed(members, first!);
  for (const step of steps) {
    if (!member || !isContainer(member)) return member?.text === 'null' ? 'null' : undefined;
    const inner = children(member);
    member = member.text.startsWith('[') ? inner[Number(step)] : memberNamed(inner, step);
  }
  return member?.text;
}

/** The members of an object and of the objects in it that are no object or list, each under its path. */
export function pathsIn(object: JsonText, depth = LISTED_DEPTH): Member[] {
  if (!object.text.startsWith('{') || depth === 0) return [];
  return children(object).flatMap((member) =>
    isContainer(member)
      ? pathsIn(member, depth - 1).map((inner) => ({ ...inner, key: `${member.key}.${inner.key}` }))
      : member,
  );
}
