/** The conditions of `#[cfg]`, which are written without spaces here, as in `all(feature="std",not(test))`. */

/** Undefined where it depends on an option that is not known. */
type Truth = boolean | undefined;

const TOKEN = /[(),]|(?:"(?:[^"\\]|\\.)*"|[^(),"])+/g;
const NOT_IN_RUNTIME = /^(test|doctest|feature="runtime-benchmarks")$/;

function combine(operator: string, parts: readonly Truth[]): Truth {
  if (operator === 'not') return parts[0] === undefined ? undefined : !parts[0];
  if (operator !== 'all' && operator !== 'any') return undefined;
  const deciding = operator === 'any';
  return parts.includes(deciding) ? deciding : parts.includes(undefined) ? undefined : !deciding;
}

export function evaluate(condition: string, isOn: (option: string) => Truth): Truth {
  const tokens = condition.match(TOKEN) ?? [];
  let at = 0;
  const next = (): Truth => {
    const word = tokens[at++] ?? '';
    if (tokens[at] !== '(') return /^(true|false)$/.test(word) ? word === 'true' : isOn(word);
    const parts: Truth[] = [];
    for (at++; at < tokens.length && tokens[at] !== ')';) {
      if (tokens[at] === ',') at++;
      else parts.push(next());
    }
    at++;
    return combine(word, parts);
  };
  return next();
}

/** The options that a condition tests, such as `test` and `feature="std"`. */
export function optionsIn(condition: string): string[] {
  const options: string[] = [];
  evaluate(condition, (option) => void options.push(option));
  return options;
}

/** Whether no choice of features builds it, other than for tests or benchmarks. */
export function isTestOnly(condition: string | undefined): boolean {
  return (
    !!condition &&
    evaluate(condition, (option) => (NOT_IN_RUNTIME.test(option) ? false : undefined)) === false
  );
}

/** Several attributes on one item must all hold. */
export function allOf(conditions: readonly string[]): string | undefined {
  return conditions.length > 1 ? `all(${conditions.join()})` : conditions[0];
}
