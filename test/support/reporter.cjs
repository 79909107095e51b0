// Mocha's own report, then what was skipped and why, and a closing line.

const { reporters } = require('mocha');

module.exports = class extends reporters.Spec {
  constructor(runner, options) {
    super(runner, options);
    const reasons = new Map();
    runner.on('pending', (test) => {
      let owner = test;
      while (owner && !owner.skipReason) owner = owner.parent;
      const reason = owner?.skipReason ?? test.fullTitle();
      reasons.set(reason, (reasons.get(reason) ?? 0) + 1);
    });
    runner.once('end', () => {
      for (const [reason, count] of reasons) console.log(`Skipped ${count}: ${reason}`);
      const { passes, failures, pending } = this.stats;
      console.log(`${passes} passed, ${failures} failed, ${pending} skipped`);
    });
  }
};
