import assert from 'node:assert/strict';
import { timeFrom } from '../../src/base';

describe('a time as people write it', () => {
  const NOON = Date.UTC(2030, 0, 31, 12);

  it('reads each spelling of one moment', () => {
    for (const given of [
      NOON,
      '2030-01-31T12:00:00Z',
      ' 2030-01-31t12:00z ',
      '2030-01-31 12:00:00.000Z',
      '2030-01-31T13:30:00+01:30',
      '2030-01-31 07:00:00 -0500',
    ])
      assert.equal(timeFrom(given, 'time'), NOON, String(given));
    assert.equal(timeFrom('2028-02-29', 'time'), Date.UTC(2028, 1, 29));
  });

  it('refuses a day that does not exist', () => {
    for (const given of ['2030-02-29', '2030-04-31T12:00:00Z', '2030-31-01'])
      assert.throws(() => timeFrom(given, 'time'), /the calendar has no day/, given);
  });

  it('refuses a time without a zone, or past the end of the day', () => {
    for (const given of ['2030-01-31 12:00:00', '2030-01-31T25:00:00Z', '01/02/2030'])
      assert.throws(() => timeFrom(given, 'time'), /a time with its zone/, given);
  });
});
