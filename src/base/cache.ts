/** Remembers the latest answers to slow questions. A question that failed is asked again. */
export class Cache<Key, T> {
  private readonly answers = new Map<Key, Promise<T>>();

  constructor(private readonly size: number) {}

  get(key: Key, ask: () => Promise<T>): Promise<T> {
    let answer = this.answers.get(key);
    if (!answer) {
      answer = ask();
      answer.catch(() => this.answers.delete(key));
      this.answers.set(key, answer);
      if (this.answers.size > this.size) this.answers.delete(this.answers.keys().next().value as Key);
    }
    return answer;
  }

  forget(key: Key): void {
    this.answers.delete(key);
  }
}

/** Makes this the map's newest entry, and drops its oldest where it then has more than `most`. */
export function setNewest<Key, T>(map: Map<Key, T>, key: Key, value: T, most: number): void {
  map.delete(key);
  map.set(key, value);
  if (map.size > most) map.delete(map.keys().next().value as Key);
}
