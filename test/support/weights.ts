/** Reads the figures out of a weights file, in our layout and in the SDK's. */

function fitOf(base, terms) {
  return {
    base: Number(base ?? 0),
    slopes: Object.fromEntries(terms.map(([name, slope]) => [name, Number(slope)])),
  };
}

function proofOf(body, label) {
  const [, formula] = new RegExp(`${label}: +\`(.*)\``).exec(body);
  return fitOf(
    parseInt(formula),
    [...formula.matchAll(/(\w) \* \((\d+)/g)].map(([, ...term]) => term),
  );
}

function countOf(body, access) {
  const terms = [
    ...body.matchAll(new RegExp(`\\.${access}\\(\\((\\d+)_u64\\)\\.saturating_mul\\((\\w)`, 'g')),
  ];
  return fitOf(
    new RegExp(`\\.${access}\\((\\d+)`).exec(body)?.[1],
    terms.map(([, slope, name]) => [name, slope]),
  );
}

/** By name, those of the first `impl`. Slopes of zero are left out. */
export function weightsIn(text) {
  const [first] = text.slice(text.indexOf('\nimpl')).split('\n}');
  const functions = first.matchAll(/((?:\t\/\/\/.*\n)*)\tfn (\w+)\(.*\n([^]*?)\n\t}/g);
  return Object.fromEntries(
    [...functions].map(([, comments, name, body]) => [
      name,
      {
        reads: countOf(body, 'reads'),
        writes: countOf(body, 'writes'),
        proofSize: proofOf(body, 'Estimated'),
        measuredProofSize: proofOf(body, 'Measured'),
        storage: comments.match(/(Storage|Proof): .*/g) ?? [],
      },
    ]),
  );
}
