import { isDeepStrictEqual } from 'node:util';
import type { HttpAnswer, HttpResponse } from '../offchain-contract';

/** They differ from one answer to the next, though it says the same. docs/offchain.md states these. */
const OF_THE_MOMENT = /^(date|age|expires)$/;

function gistOf({ status, headers = {}, body, hex, delay, error, hangs }: HttpAnswer): unknown {
  const lasting = Object.entries(headers).filter(([name]) => !OF_THE_MOMENT.test(name));
  return [status, Object.fromEntries(lasting), body, hex, delay, error, hangs];
}

/** Finds the response that holds for a request at a block. */
export class Responses {
  /** Each list is in the order of its blocks. */
  private readonly byUrl = new Map<string, HttpResponse[]>();

  constructor(all: readonly HttpResponse[]) {
    this.add(all.toSorted((a, b) => (a.block ?? 0) - (b.block ?? 0)));
  }

  add(responses: readonly HttpResponse[]): void {
    for (const response of responses) {
      const known = this.byUrl.get(response.url);
      if (known) known.push(response);
      else this.byUrl.set(response.url, [response]);
    }
  }

  /** `earlier` counts the same requests before it in its run. */
  find(method: string, url: string, block: number, earlier: number): HttpAnswer | undefined {
    const holding = this.holding(method, url, block);
    return holding[earlier] ?? holding.at(-1);
  }

  first(method: string, url: string): HttpAnswer | undefined {
    return this.byUrl.get(url)?.find((each) => (each.method ?? method) === method);
  }

  /** Whether it gives these answers to a run's requests already. */
  gives(method: string, url: string, block: number, answers: readonly HttpAnswer[]): boolean {
    return answers.every((answer, at) => {
      const known = this.find(method, url, block, at);
      return !!known && isDeepStrictEqual(gistOf(known), gistOf(answer));
    });
  }

  private holding(method: string, url: string, block: number): HttpResponse[] {
    const all = this.byUrl.get(url) ?? [];
    const fits = (each: HttpResponse): boolean => (each.method ?? method) === method;
    const last = all.findLastIndex((each) => fits(each) && (each.block ?? 0) <= block);
    let first = last;
    while (first > 0 && (all[first - 1]?.block ?? 0) === (all[last]?.block ?? 0)) first--;
    return last < 0 ? [] : all.slice(first, last + 1).filter(fits);
  }
}
